# make release uses this to build the archives in dist. It publishes nothing.
version: 2
project_name: plextest

# The go command stamps the binary with the commit's tag or pseudo-version.
builds:
  - main: ./cmd/plextest
    env: [CGO_ENABLED=0, GOWORK=off, GOFLAGS=]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath, -buildvcs=true]
    ldflags: [-s -w]
    mod_timestamp: "{{ .CommitTimestamp }}"

archives:
  - formats: [tar.gz]
    format_overrides:
      - {goos: windows, formats: [zip]}
    # Nothing of the builder's account, umask or clock goes into an archive.
    builds_info: {owner: root, group: root, mode: 0755, mtime: "{{ .CommitDate }}"}
    files:
      - src: README.md
        info: &plain {owner: root, group: root, mode: 0644, mtime: "{{ .CommitDate }}"}
      - {src: docs, info: *plain}
      - {src: configs/plextest.schema.json, strip_parent: true, info: *plain}
      - {src: "bin/completions/*", dst: completions, info: *plain}

checksum:
  name_template: checksums.txt

snapshot:
  version_template: "{{ .Env.RELEASE_NAME }}"

changelog:
  disable: true

release:
  disable: true
