# The example is a project of its own, which the acceptance tests run.
# testutil and the slow acceptance tests need long builds, so make test-slow runs them.
unit:
  exclude: [examples, testutil]
  # PLEXTEST_UNIT_FLAGS would also reach the configs that the tests load.
  flags: ["${{ env.RACE_FLAG || '' }}"]

integration:
  exclude: [examples, testutil, internal/acceptance/slow]
  # Each test has a repository, a cache and a Docker label of its own.
  serial: false
  budget: {suite: 10m}
  # On a busy machine, a package can need more than the default.
  flags: [-timeout=30m]

coverage:
  exclude: [bench, examples, scripts, testutil, internal/plextesttest]

profiles:
  # For make cover. The tests build many programs of their own, which are not to be instrumented.
  cover:
    unit: {env: {GOFLAGS: -cover=false}}
    integration: {env: {GOFLAGS: -cover=false}}
    script: {env: {GOFLAGS: -cover=false}}

fuzz:
  exclude: [examples]

script:
  build: make build
  binary: bin/plextest

# Contributors' other containers are none of these tests' business.
preclean:
  scope: project

check:
  rules:
    white-box: {}
    hidden-tag: {known_tags: [full, buildx]}
