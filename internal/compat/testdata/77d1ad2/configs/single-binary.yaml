# One program. Unit tests sit inside their packages, integration tests in one tagged
# folder, and shell scripts test the built binary. Replace app with the program's name.
version: 1

unit:
  flags: [-race]

integration:
  flags: [-race]
  packages: [./internal/integration_tests/...]
  # These tests start listeners, not containers, so they can run side by side.
  serial: false

script:
  build: go build -o app ./cmd/app
  binary: app

check:
  rules:
    white-box:
      integration_dir: internal/integration_tests
