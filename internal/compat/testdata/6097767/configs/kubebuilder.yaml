# An operator as kubebuilder lays it out. The suites under internal start envtest, and
# those in test/e2e deploy the operator to a kind cluster.
version: 1

integration:
  # The folder marks these tests, not a tag. If internal also holds plain unit tests,
  # name only internal/controller and internal/webhook.
  tags: []
  packages: [./internal/...]
  # Each suite has an API server of its own.
  serial: false
  setup:
    - make manifests generate setup-envtest
    - assets=$(bin/setup-envtest use --installed-only --bin-dir "$PWD/bin" -p path) && echo "KUBEBUILDER_ASSETS=$assets" >>"$PLEXTEST_ENV_FILE"

e2e:
  packages: [./test/e2e/...]
  tags: [e2e]
  # The suite builds the operator's image, and loads it into the cluster of this name.
  setup:
    - echo "KIND_CLUSTER=$PLEXTEST_CLUSTER" >>"$PLEXTEST_ENV_FILE"
  budget: {test: 10m}

check:
  rules:
    # Generated files start with a licence.
    tag-line: {allow_header: true}
