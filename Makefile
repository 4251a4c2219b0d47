# DIR is the repository that "make unit" tests, and REPO the one that "make bench" measures.
DIR ?= .
REPO ?=
ARGS ?=

.PHONY: build install unit test test-full lint bench bench-engine bench-docker bench-testutil

build:
	GOWORK=off go build -o bin/plextest ./cmd/plextest

install:
	GOWORK=off go install ./cmd/plextest

unit: build
	cd $(DIR) && "$(CURDIR)/bin/plextest" unit $(ARGS)

test: build
	.ci/with-services bin/plextest all $(ARGS)

test-full: build
	.ci/with-services --full bin/plextest all $(ARGS) -- -tags=full -timeout=40m

lint: build
	.ci/lint
	.ci/apidiff
	bin/plextest check

bench: bench-engine bench-docker bench-testutil

bench-engine: build
	tools=$$(.ci/tool gotestsum) && go run ./bench/engine -gotestsum "$$tools/gotestsum" $(if $(REPO),-repo $(REPO)) $(ARGS)

bench-docker: build
	.ci/with-services go run ./bench/docker bin/plextest

bench-testutil:
	TESTCONTAINERS_RYUK_DISABLED=true .ci/with-services go test -tags=integration -run='^$$' -bench=. ./testutil/containers
