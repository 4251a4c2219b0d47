# DIR is the repository that "make unit" tests, and REPO the one that "make bench" measures.
DIR ?= .
REPO ?=
ARGS ?=

# path quotes the named variable for the shell. Only a leading ~/ is expanded.
path = $(subst '~/,~/','$(subst ','\'',$(value $(1)))')

.PHONY: build build-plain build-race install release unit test test-slow test-full cover fuzz lint
.PHONY: bench bench-engine bench-tiers bench-docker bench-testutil

build:
	GOWORK=off go build -o bin/plextest ./cmd/plextest

install:
	GOWORK=off go install ./cmd/plextest

release: build
	.ci/release $(ARGS)

unit: build
	$(if $(value DIR),,$(error DIR is empty; name the repository to test))
	cd -- $(call path,DIR) && $(call path,CURDIR)/bin/plextest unit $(ARGS)

# test-full runs everything on the machine's engine, which is Debian's Docker 20.10 unless another
# answers, and then what touches an engine on these.
ENGINES ?= docker29 docker29-overlay2 podman

FULL = -tags=full -timeout=40m

# plextest.yaml leaves these out, since what they need takes minutes to build.
SLOW = ./internal/acceptance/slow/... ./testutil/...
WITH_SLOW = env PLEXTEST_UNIT_EXCLUDE=examples PLEXTEST_INTEGRATION_EXCLUDE=examples

# A contributor's own settings are not those of these tests or benchmarks.
test test-slow test-full lint bench-engine bench-docker: export PLEXTEST_USER_CONFIG = off

# plextest.yaml gives this to the unit tests. The race detector needs a C compiler, and "make unit" does not.
test test-slow test-full: export RACE_FLAG = -race

# The acceptance packages share these binaries. Each would otherwise link its own.
test test-slow test-full: export ACCEPTANCE_BINARY = $(CURDIR)/bin/plain/plextest
test test-full: export ACCEPTANCE_RACE_BINARY = $(CURDIR)/bin/race/plextest

# A copy, because a test of the README runs "make build" while other tests are using the binary.
build-plain: build
	install -D bin/plextest bin/plain/plextest

build-race:
	.ci/apt gcc libc6-dev
	GOWORK=off go build -race -o bin/race/plextest ./cmd/plextest

test: build-plain build-race
	.ci/with-services --docker-only bin/plextest all $(ARGS)

test-slow: build-plain
	.ci/apt gcc libc6-dev
	$(WITH_SLOW) bin/plextest unit $(ARGS) ./testutil/...
	.ci/with-services $(WITH_SLOW) bin/plextest integration $(ARGS) $(SLOW)

test-full: build-plain build-race
	.ci/with-services --full bin/plextest all $(ARGS) -- $(FULL)
	$(WITH_SLOW) bin/plextest unit ./testutil/...
	.ci/with-services --full $(WITH_SLOW) bin/plextest integration --jobs 1 $(SLOW) -- $(FULL)
	.ci/engines $(ENGINES)
	.ci/with-services --full .ci/kind-on docker29

# The last line replaces the instrumented bin/plextest that the script tier leaves.
cover: export ACCEPTANCE_BINARY = $(CURDIR)/bin/cover/plextest
cover: export ACCEPTANCE_RACE_BINARY = $(CURDIR)/bin/cover/plextest
cover: build-plain
	GOWORK=off go build -cover -o bin/cover/plextest ./cmd/plextest
	.ci/with-services --docker-only bin/plain/plextest all --profile cover --keep-going \
		--coverprofile bin/cover.out --html bin/cover.html $(ARGS)
	$(MAKE) build

fuzz: build
	bin/plextest fuzz $(ARGS)

lint: build
	.ci/lint
	.ci/apidiff
	bin/plextest check

bench: bench-engine bench-tiers bench-docker bench-testutil

bench-engine: build
	tools=$$(.ci/tool gotestsum) && go run ./bench/engine -gotestsum "$$tools/gotestsum" $(if $(value REPO),-repo $(call path,REPO)) $(ARGS)

bench-tiers: build
	.ci/with-services go run ./bench/tiers -dir examples/orders -cases slots $(ARGS) \
		-reset 'dropdb --force "$$PGDATABASE"; createdb --template template "$$PGDATABASE"' bin/plextest ./...

bench-docker: build
	.ci/with-services go run ./bench/docker $(ARGS) bin/plextest

bench-testutil:
	TESTCONTAINERS_RYUK_DISABLED=true .ci/with-services go test -tags=integration -run='^$$' -bench=. ./testutil/containers
