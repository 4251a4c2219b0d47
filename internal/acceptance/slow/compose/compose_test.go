//go:build integration

package compose

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

// newComposeRepo offers a docker-compose on PATH to the docker command as its plugin.
// In its files, {{own}} marks a thing as the test's, and {{sleeper}} is a service that only waits.
func newComposeRepo(t *testing.T, archive string) *DockerRepo {
	t.Helper()
	r := NewDockerRepo(t, "")
	own := "labels: {" + r.Key + ": service}"
	sleeper := "image: " + r.Sleeper + ", pull_policy: never, " + own
	r.Add(strings.NewReplacer("{{own}}", own, "{{prefix}}", r.Prefix, "{{sleeper}}", sleeper).Replace(archive))
	if program, err := exec.LookPath("docker-compose"); err == nil {
		config := t.TempDir()
		Must(t, os.Mkdir(filepath.Join(config, "cli-plugins"), 0o777))
		Must(t, os.Symlink(program, filepath.Join(config, "cli-plugins", "docker-compose")))
		r.Setenv("DOCKER_CONFIG=" + config)
	}
	r.Tool("docker", "compose", "version").Exits(0)
	return r
}

func runningServices(r *DockerRepo) []string { return r.Things(r.Key + "=service") }

func wantNoServices(r *DockerRepo) {
	r.T.Helper()
	if left := append(runningServices(r), r.Leases()...); len(left) > 0 {
		r.T.Errorf("the run left %q", left)
	}
}

func TestRealComposeGivesGoTestsAPostgres(t *testing.T) {
	t.Parallel()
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
`+TestFile("db/db_test.go", "os os/exec", `
func TestOrders(t *testing.T) {
	out, err := exec.Command("psql", os.Getenv("DATABASE_URL"), "-Atc", "table orders").Output()
	if string(out) != "42\n" {
		t.Errorf("%s: %v", out, err)
	}
}`))
	r.Run("doctor", "integration").Shows("compose")
	o, run := r.RunJSON("integration", "--enforce-budgets")
	o.Exits(4).Hides("spared")
	WantVerdicts(t, run, "TestOrders=pass")
	isSlowDB := func(f result.Timing) bool { return strings.HasSuffix(f.Fixture, "db") && f.Over() }
	if !slices.ContainsFunc(run.Tiers[0].Fixtures(), isSlowDB) {
		t.Errorf("the start of db is not held to the budget: %v", run.Tiers[0].Fixtures())
	}
	wantNoServices(r)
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
	t.Parallel()
	r := newComposeRepo(t, webStack)
	r.Tool("docker", "compose", "up", "--wait").Exits(0)
	before := runningServices(r)
	r.Setenv("FAIL=1", "COMPOSE_PROJECT_NAME="+r.Prefix+"dev")
	r.Run("script").Exits(1).Shows("| serving", "whole logs")
	r.Run("preclean").Exits(0)
	if after := runningServices(r); len(before) != 3 || !slices.Equal(before, after) {
		t.Errorf("the engine had %q, and now has %q", before, after)
	}
	starts := r.Tool("docker", "exec", r.Prefix+"web", "/busybox", "cat", "/data/starts").Stdout
	if starts != "started\n" {
		t.Errorf("the developer's volume holds %q", starts)
	}
}

func TestRealComposeServicesAreKeptReusedAndPrecleaned(t *testing.T) {
	t.Parallel()
	r := newComposeRepo(t, webStack)
	r.Run("script", "--keep").Exits(0).Shows("--keep: left")
	kept := r.Marked("address")
	if r.Podman {
		// Compose makes the container anew there, on the kept volume.
		r.Setenv("STARTS=uniq")
	}
	r.Run("script").Exits(0).Shows("reusing")
	if r.Marked("address") != kept && !r.Podman {
		t.Error("the kept service was started anew")
	}
	wantNoServices(r)

	r.Setenv("HANG=1")
	for _, signal := range []os.Signal{os.Interrupt, os.Kill} {
		p := r.Start("script")
		p.AwaitFile(r.MarkPath("hung"))
		p.Signal(signal)
		p.Wait()
		Must(t, os.Remove(r.MarkPath("hung")))
		if left := runningServices(r); (len(left) > 0) != (signal == os.Kill) {
			t.Fatalf("%v left %q", signal, left)
		}
	}
	r.Setenv("HANG=")
	r.Run("script", "--keep").Exits(0).Shows("removed 1 container, 1 network and 1 volume")
	r.Run("preclean").Exits(0)
	wantNoServices(r)
}

func TestRealComposeFailuresComeWithACure(t *testing.T) {
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	defer taken.Close()
	r := newComposeRepo(t, fmt.Sprintf(`
-- compose.yaml --
services:
  taken: {{{sleeper}}, ports: ["%s:80"]}
  sick: {{{sleeper}}, healthcheck: {test: [CMD, /busybox, cat, no-pulse], interval: 100ms, retries: 1}}
  dying: {{{sleeper}}, command: [/busybox, sh, -c, "echo last words; exit 7"],
    healthcheck: {test: [CMD, /busybox, "false"], interval: 1h}}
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
		r.Setenv("PLEXTEST_SCRIPT_COMPOSE_SERVICES=" + c.service)
		r.Run("script").Exits(c.code).Shows(c.shows...)
		wantNoServices(r)
	}
	r.Setenv("PATH=" + r.Path("../broken") + ":" + os.Getenv("PATH"))
	r.Run("script").Exits(3).Shows("Compose plugin")
	r.Run("doctor", "script").Exits(3).Shows("Compose plugin")
}

func TestRealComposeRemovesTheImageThatItBuilt(t *testing.T) {
	t.Parallel()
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
	r.Write("app/Dockerfile", "FROM "+r.Sleeper+"\nLABEL "+r.Key+"=service\n")
	r.Run("script").Exits(0)
	wantNoServices(r)
}
