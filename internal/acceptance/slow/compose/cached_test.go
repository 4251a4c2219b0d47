//go:build integration

package compose

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// edit is a change to one input of a pass, and the text by which --why names it.
type edit struct {
	why  string
	make func()
}

func appendTo(r *DockerRepo, file, line string) edit {
	return edit{file, func() { r.Write(file, r.Read(file)+line+"\n") }}
}

// replaceImage gives a name to a new image.
func replaceImage(r *DockerRepo, name string) edit {
	return edit{"the image " + r.Prefix + name, func() {
		r.ImportImage(name, map[string]string{"busybox": BusyboxProgram(r.T)}, `CMD ["/busybox", "sleep", "599"]`)
	}}
}

// wantMisses checks that a pass is a hit until each edit. started is shown only by a run that starts something.
func wantMisses(r *DockerRepo, started string, edits ...edit) {
	r.T.Helper()
	r.Run("script").Exits(0).Shows(started)
	r.Write("app/ignored.txt", "edited")
	r.Write("unrelated.txt", "edited")
	r.Run("script", "--why").Exits(0).Shows("cached").Hides(started)
	for _, edit := range edits {
		edit.make()
		r.Run("script", "--why").Exits(0).Shows(started, edit.why)
	}
}

const cachedApp = `
-- .gitignore --
generated.txt
-- scripts/a_test.sh --
#!/bin/sh
-- app/.dockerignore --
ignored.txt
-- app/ignored.txt --
-- app/generated.txt --
-- app/Dockerfile --
FROM {{prefix}}base AS wanted
COPY generated.txt /
FROM scratch
`

func TestRealComposeInputsAreThoseOfAPass(t *testing.T) {
	t.Parallel()
	r := newComposeRepo(t, cachedApp+`
-- compose.yaml --
services:
  app: {build: {context: app, target: wanted}, pull_policy: build, network_mode: none, {{own}}}
  db:
    image: {{prefix}}db
    pull_policy: never
    network_mode: none
    env_file: db.env
    volumes: [./seed:/seed]
    {{own}}
-- db.env --
-- seed/1.sql --
-- plextest.yaml --
script: {compose: {file: compose.yaml}, cache_results: true, setup_inputs: []}
cache: {inputs: {scripts/a_test.sh: []}}
`)
	r.CommitAll()
	r.Tool("docker", "tag", r.Sleeper, r.Prefix+"base").Exits(0)
	r.Tool("docker", "tag", r.Sleeper, r.Prefix+"db").Exits(0)
	wantMisses(r, "compose up",
		appendTo(r, "compose.yaml", "    hostname: db"),
		edit{"the compose config", appendTo(r, "db.env", "MODE=fast").make},
		appendTo(r, "seed/1.sql", "SELECT 1;"),
		appendTo(r, "app/generated.txt", "again"),
		replaceImage(r, "db"),
		replaceImage(r, "base"),
	)
	wantNoServices(r)
}

func TestAnImagesInputsAreThoseOfAPass(t *testing.T) {
	t.Parallel()
	r := newComposeRepo(t, cachedApp+`
-- plextest.yaml --
images: [{name: "{{prefix}}app:test", context: app, target: wanted, tiers: [script]}]
script: {cache_results: true}
cache: {inputs: {scripts/a_test.sh: []}}
`)
	r.CommitAll()
	r.Tool("docker", "tag", r.Sleeper, r.Prefix+"base").Exits(0)
	wantMisses(r, r.Prefix+"app:test",
		appendTo(r, "app/Dockerfile", "# edited"),
		appendTo(r, "app/generated.txt", "again"),
		replaceImage(r, "base"),
	)
}

func TestARealComposeServiceThatDiesMakesTheTierRed(t *testing.T) {
	t.Parallel()
	r := newComposeRepo(t, `
-- compose.yaml --
services:
  db:
    <<: {{{sleeper}}}
    network_mode: none
    command: [/busybox, sh, -c, "until [ -e /data/die ]; do /busybox sleep 0.1; done; echo last words; exit 7"]
-- plextest.yaml --
script: {compose: {file: compose.yaml}, cache_results: true}
-- scripts/a_test.sh --
#!/bin/sh
db=$(docker ps --quiet --filter "label=$LABEL")
docker exec "$db" /busybox touch /data/die
docker wait "$db"
`)
	r.Setenv("LABEL=" + r.Key + "=service")
	// The second run shows that the script's pass was not stored.
	for range 2 {
		r.Run("script").Exits(3).Shows("db", "status 7", "last words")
	}
	wantNoServices(r)
}
