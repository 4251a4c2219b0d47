//go:build integration

package acceptance

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

// newComposeRepo offers a docker-compose on PATH to the docker command as its plugin.
// In its files, {{own}} marks a thing as the test's, and {{sleeper}} is a service that only waits.
func newComposeRepo(t *testing.T, archive string) *dockerRepo {
	t.Helper()
	r := newDockerRepo(t, "")
	own := "labels: {" + r.key + ": service}"
	r.add(strings.NewReplacer("{{own}}", own, "{{prefix}}", r.prefix, "{{sleeper}}", "image: "+r.sleeper+", pull_policy: never, "+own).Replace(archive))
	if program, err := exec.LookPath("docker-compose"); err == nil {
		config := t.TempDir()
		must(t, os.Mkdir(filepath.Join(config, "cli-plugins"), 0o777))
		must(t, os.Symlink(program, filepath.Join(config, "cli-plugins", "docker-compose")))
		r.setenv("DOCKER_CONFIG=" + config)
	}
	r.tool("docker", "compose", "version").exits(0)
	return r
}

func (r *dockerRepo) services() []string { return r.things(r.key + "=service") }

func (r *dockerRepo) wantNoServices() {
	r.t.Helper()
	if left := append(r.services(), r.leases()...); len(left) > 0 {
		r.t.Errorf("the run left %q", left)
	}
}

func TestRealComposeGivesGoTestsAPostgres(t *testing.T) {
	image := os.Getenv("TESTUTIL_POSTGRES_IMAGE")
	if image == "" {
		t.Fatal("TESTUTIL_POSTGRES_IMAGE is not set; run under .ci/with-services")
	}
	r := newComposeRepo(t, `
-- compose.yaml --
services:
  db:
    image: `+image+`
    pull_policy: never
    {{own}}
    environment: {POSTGRES_PASSWORD: secret, POSTGRES_INITDB_ARGS: --no-sync}
    ports: ["127.0.0.1::5432"]
    volumes: ["data:/var/lib/postgresql/data"]
    healthcheck: {test: [CMD, pg_isready, -h, 127.0.0.1], interval: 500ms, retries: 400}
  unwanted: {{{sleeper}}, command: [/busybox, "false"]}
volumes: {data: {{{own}}}}
networks: {default: {{{own}}}}
-- plextest.yaml --
integration:
  packages: [./db]
  compose: {file: compose.yaml, services: [db]}
  env: {DATABASE_URL: 'postgres://postgres:secret@${{ compose.db.5432 }}/postgres'}
  setup: ['psql "$DATABASE_URL" -c "create table orders as select 42"']
  budget: {fixture: 1ms}
`+testFile("db/db_test.go", "os os/exec", `
func TestOrders(t *testing.T) {
	if out, err := exec.Command("psql", os.Getenv("DATABASE_URL"), "-Atc", "table orders").Output(); string(out) != "42\n" {
		t.Errorf("%s: %v", out, err)
	}
}`))
	r.run("doctor", "integration").shows("compose")
	o, run := r.runJSON("integration", "--enforce-budgets")
	o.exits(4).hides("spared")
	wantVerdicts(t, run, "TestOrders=pass")
	if !slices.ContainsFunc(run.Tiers[0].Fixtures(), func(f result.Timing) bool { return strings.HasSuffix(f.Fixture, "db") && f.Over() }) {
		t.Errorf("the start of db is not held to the budget: %v", run.Tiers[0].Fixtures())
	}
	r.wantNoServices()
}

const webStack = `
-- compose.yaml --
name: {{prefix}}dev
services:
  web:
    <<: {{{sleeper}}}
    container_name: {{prefix}}web
    command: [/busybox, sh, -c, "echo serving; echo started >>/data/starts; exec /busybox httpd -f -p 80 -h /data"]
    ports: ["127.0.0.1:${PORT:-}:80"]
    volumes: ["data:/data"]
    healthcheck: {test: [CMD, /busybox, wget, -qO-, "http://{{prefix}}web/starts"], interval: 200ms, retries: 100}
volumes: {data: {name: {{prefix}}data, {{own}}}}
networks: {default: {name: {{prefix}}net, {{own}}}}
-- plextest.yaml --
script:
  compose: {services: [web]}
  env: {WEB: '${{ compose.web.80.host }}:${{ compose.web.80.port }}'}
-- scripts/web_test.sh --
#!/bin/sh
echo "$WEB" >"$MARKS/address"
test "$(busybox wget -Y off -qO- "http://$WEB/starts" | ${STARTS:-cat})" = started || exit 1
test -z "$HANG" || { touch "$MARKS/hung"; exec sleep 600; }
test -z "$FAIL"
`

func TestRealComposeLeavesTheDevelopersStackAlone(t *testing.T) {
	r := newComposeRepo(t, webStack)
	r.tool("docker", "compose", "up", "--wait").exits(0)
	before := r.services()
	r.setenv("FAIL=1", "COMPOSE_PROJECT_NAME="+r.prefix+"dev")
	r.run("script").exits(1).shows("| serving", "whole logs")
	r.run("preclean").exits(0)
	if after := r.services(); len(before) != 3 || !slices.Equal(before, after) {
		t.Errorf("the engine had %q, and now has %q", before, after)
	}
	if starts := r.tool("docker", "exec", r.prefix+"web", "/busybox", "cat", "/data/starts").stdout; starts != "started\n" {
		t.Errorf("the developer's volume holds %q", starts)
	}
}

func TestRealComposeServicesAreKeptReusedAndPrecleaned(t *testing.T) {
	r := newComposeRepo(t, webStack)
	r.run("script", "--keep").exits(0).shows("--keep: left")
	kept := r.marked("address")
	if r.podman {
		// Compose makes the container anew there, on the kept volume.
		r.setenv("STARTS=uniq")
	}
	r.run("script").exits(0).shows("reusing")
	if r.marked("address") != kept && !r.podman {
		t.Error("the kept service was started anew")
	}
	r.wantNoServices()

	r.setenv("HANG=1")
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		p := r.start("script")
		p.awaitFile(r.markPath("hung"))
		p.signal(signal)
		p.wait()
		must(t, os.Remove(r.markPath("hung")))
		if left := r.services(); (len(left) > 0) != (signal == os.Kill) {
			t.Fatalf("%v left %q", signal, left)
		}
	}
	r.setenv("HANG=")
	r.run("script", "--keep").exits(0).shows("removed 1 container, 1 network and 1 volume")
	r.run("preclean").exits(0)
	r.wantNoServices()
}

func TestRealComposeFailuresComeWithACure(t *testing.T) {
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer taken.Close()
	r := newComposeRepo(t, fmt.Sprintf(`
-- compose.yaml --
services:
  taken: {{{sleeper}}, ports: ["%s:80"]}
  sick: {{{sleeper}}, healthcheck: {test: [CMD, /busybox, cat, no-pulse], interval: 100ms, retries: 1}}
  dying: {{{sleeper}}, command: [/busybox, sh, -c, "echo last words; exit 7"], healthcheck: {test: [CMD, /busybox, "false"], interval: 1h}}
  closed: {{{sleeper}}}
networks: {default: {{{own}}}}
-- plextest.yaml --
script: {compose: {file: compose.yaml}, env: {ADDRESS: '${{ compose.closed.80 }}'}}
-- scripts/a_test.sh --
#!/bin/sh
-- ../broken/docker --
#!/bin/false
-- ../broken/docker-compose --
#!/bin/false
`, taken.Addr()))
	for _, c := range []struct {
		service string
		code    int
		shows   []string
	}{
		{"taken", 3, []string{fmt.Sprintf("port %d is taken", taken.Addr().(*net.TCPAddr).Port), "compose.SERVICE.PORT"}},
		{"sick", 3, []string{"sick is unhealthy", "no-pulse"}},
		{"dying", 3, []string{"dying exited with status 7", "last words"}},
		{"closed", 2, []string{"does not publish port 80"}},
		{"nameless", 2, []string{"script.compose", "nameless"}},
	} {
		r.setenv("PLEXTEST_SCRIPT_COMPOSE_SERVICES=" + c.service)
		r.run("script").exits(c.code).shows(c.shows...)
		r.wantNoServices()
	}
	r.setenv("PATH=" + r.path("../broken") + ":" + os.Getenv("PATH"))
	r.run("script").exits(3).shows("Compose plugin")
	r.run("doctor", "script").exits(3).shows("Compose plugin")
}

func TestRealComposeRemovesTheImageThatItBuilt(t *testing.T) {
	r := newComposeRepo(t, `
-- compose.yaml --
services:
  app: {build: ./app, image: {{prefix}}app, pull_policy: build, {{own}}}
networks: {default: {{{own}}}}
-- plextest.yaml --
script: {compose: {file: compose.yaml}}
-- scripts/a_test.sh --
#!/bin/sh
`)
	r.write("app/Dockerfile", "FROM "+r.sleeper+"\nLABEL "+r.key+"=service\n")
	r.run("script").exits(0)
	r.wantNoServices()
}
