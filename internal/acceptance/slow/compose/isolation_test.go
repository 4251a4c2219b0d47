//go:build integration

package compose

import (
	"strings"
	"testing"
)

func TestRealComposeBuildsAndJoinsOnlyTheRunsOwn(t *testing.T) {
	t.Parallel()
	r := newComposeRepo(t, `
-- compose.yaml --
services:
  base:
    build: {context: base, tags: ["{{prefix}}base:dev"]}
    image: {{prefix}}base
    container_name: {{prefix}}base
    pull_policy: build
    ports: ["127.0.0.1::80"]
    stop_grace_period: 0s
    {{own}}
  app:
    build: app
    image: {{prefix}}app
    pull_policy: build
    network_mode: container:{{prefix}}base
    depends_on: [base]
    stop_grace_period: 0s
    {{own}}
networks: {default: {{{own}}}}
-- docker-compose.override.yml --
services:
  app: {command: [/busybox, sh, -c, "/busybox sleep 1; exec /busybox httpd -f -p 80 -h /www"]}
-- plextest.yaml --
script:
  compose: {services: [app]}
  env: {WEB: '${{ compose.base.80 }}'}
-- scripts/a_test.sh --
#!/bin/sh
test "$(busybox wget -Y off -qO- "http://$WEB/version")" = edited
-- base/version --
first
-- app/Dockerfile --
FROM {{prefix}}base
COPY Dockerfile /
`)
	r.Write("base/Dockerfile", "FROM "+r.Sleeper+"\nLABEL "+r.Key+"=service\nCOPY version /www/\n")
	r.Tool("docker", "compose", "--project-name", r.Prefix+"dev", "build", "base").Exits(0)
	developers := func() string {
		return r.Tool("docker", "inspect", "--format={{.Id}}", r.Prefix+"base", r.Prefix+"base:dev").Exits(0).Stdout
	}
	before := developers()

	// The page comes from the run's own base image, through the run's own base container, a second late.
	r.Write("base/version", "edited\n")
	r.Run("script").Exits(0).Hides("warning")
	if after := developers(); after != before {
		t.Errorf("the developer's images were\n%sand now are\n%s", before, after)
	}
}

func TestRealComposeLeavesNoAnonymousVolumeOfKeptServices(t *testing.T) {
	t.Parallel()
	r := newComposeRepo(t, `
-- compose.yaml --
services:
  recreated: {{{sleeper}}, stop_grace_period: 0s, volumes: [/data], environment: {SETTING: first}}
  removed: {{{sleeper}}, stop_grace_period: 0s, volumes: [/data]}
networks: {default: {{{own}}}}
-- plextest.yaml --
script: {compose: {file: compose.yaml}}
-- scripts/a_test.sh --
#!/bin/sh
`)
	r.Run("script", "--keep").Exits(0)
	var volumes []string
	for id := range strings.FieldsSeq(r.Tool("docker", "ps", "-q", "--filter=label="+r.Key+"=service").Stdout) {
		mounts := r.Tool("docker", "inspect", "--format={{range .Mounts}}{{.Name}} {{end}}", id)
		volumes = append(volumes, strings.Fields(mounts.Stdout)...)
	}
	if len(volumes) != 2 {
		t.Fatalf("the kept services have the volumes %q", volumes)
	}
	edit := strings.NewReplacer("first", "second", "  removed:", "  # removed:")
	r.Write("compose.yaml", edit.Replace(r.Read("compose.yaml")))
	r.Run("script", "--keep").Exits(0)
	r.Run("preclean").Exits(0)
	r.Tool("docker", "volume", "ls", "-q").Exits(0).Hides(volumes...)
	wantNoServices(r)
}
