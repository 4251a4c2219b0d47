# DIR is the repository that "make unit" tests, and REPO the one that "make bench" measures.
DIR ?= .
REPO ?=
ARGS ?=

.PHONY: build install unit test test-slow test-full lint bench bench-engine bench-docker bench-testutil

build:
	GOWORK=off go build -o bin/plextest ./cmd/plextest

install:
	GOWORK=off go install ./cmd/plextest

unit: build
	cd $(DIR) && "$(CURDIR)/bin/plextest" unit $(ARGS)

# Tests named after these tools wait for test-slow. One target skips just what the other runs.
SLOW = Chainsaw|Playwright|RealCompose

# test-full runs everything on the machine's engine, which is Debian's Docker 20.10 unless another
# answers, and then what touches an engine on these.
ENGINES ?= docker29 docker29-overlay2 podman

FULL = -tags=full -timeout=40m

# plextest.yaml leaves testutil out, since its dependencies take minutes to compile.
WITH_TESTUTIL = env PLEXTEST_UNIT_EXCLUDE=examples PLEXTEST_INTEGRATION_EXCLUDE=examples bin/plextest

test: build
	.ci/with-services --docker-only bin/plextest all $(ARGS) -- -skip='$(SLOW)'

test-slow: build
	.ci/with-services bin/plextest all $(ARGS) -- -run='$(SLOW)'
	$(WITH_TESTUTIL) unit ./testutil/...
	.ci/with-services $(WITH_TESTUTIL) integration ./testutil/...

test-full: build
	.ci/with-services --full bin/plextest all $(ARGS) -- $(FULL)
	$(WITH_TESTUTIL) unit ./testutil/...
	.ci/with-services --full $(WITH_TESTUTIL) integration ./testutil/... -- $(FULL)
	.ci/engines $(ENGINES)
	.ci/with-services --full .ci/kind-on docker29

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
