# One program. Unit tests sit inside their packages, integration tests in one tagged
# folder, and shell scripts test the built binary. Replace app with the program's name.
version: 1

unit:
  flags: [-race]
  # Each helper is a program for go run, so together they are no package.
  exclude: [./scripts/helpers]

integration:
  flags: [-race]
  packages: [./internal/integration_tests/...]
  # These tests start listeners, not containers, so they can run side by side.
  serial: false

script:
  # The scripts call go run helpers/NAME.go, and the binary as ../app or $PLEXTEST_BINARY.
  workdir: scripts
  build: go build -o app ./cmd/app
  binary: app

check:
  rules:
    prebuilt-binary: true
    white-box:
      integration_dir: internal/integration_tests
