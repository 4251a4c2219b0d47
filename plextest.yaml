# The example is a project of its own, which the acceptance tests run.
# testutil is slow to compile, so make test-slow runs it.
unit:
  exclude: [examples, testutil]

integration:
  exclude: [examples, testutil]
  budget: {suite: 10m}
  # The acceptance tests are one package, which a busy machine takes past the default.
  flags: [-timeout=30m]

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
