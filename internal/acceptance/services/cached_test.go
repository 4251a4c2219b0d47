//go:build integration && unix

package services

import (
	"path/filepath"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

// migrated has a service with a port that differs from run to run, and a set-up program with an import.
var migrated = GoMod + `
-- plextest.yaml --
integration:
  packages: [./a, ./b]
  cache_results: true
  services:
    db: {run: 'echo >>../starts; exec sleep 600', ready: 'true'}
  setup: ['go run ./cmd/migrate >>"$PLEXTEST_ENV_FILE"']
  before_each: [echo >>../prepared]
  setup_inputs: [./cmd/migrate]
  env: {DB: '${{ services.db }}/${{ slot }}'}
-- schema/schema.go --
package schema

const Table = "orders"
-- cmd/migrate/main.go --
package main

import (
	"os"

	"example.test/shop/schema"
)

func main() { os.Stdout.WriteString("TABLE=" + schema.Table + "\n") }
` + TestFile("a/a_test.go", "os", readsTable) + TestFile("b/b_test.go", "os", readsTable)

const readsTable = `func TestTable(t *testing.T) {
	if os.Getenv("DB") == "" || os.Getenv("TABLE") != "orders" {
		t.Fail()
	}
}`

func wantLines(t *testing.T, r *Repo, starts, prepared int) {
	t.Helper()
	got := [2]int{strings.Count(r.Read("../starts"), "\n"), strings.Count(r.Read("../prepared"), "\n")}
	if got != [2]int{starts, prepared} {
		t.Errorf("the service's starts and the prepared slots come to %v, want %d and %d", got, starts, prepared)
	}
}

func TestGoPackagesAreCachedBesideTheirServices(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, migrated)
	r.CommitAll()
	r.Setenv("PLEXTEST_CACHE_SHARED="+t.TempDir(), "PLEXTEST_CACHE_SHARED_WRITE=true")
	r.Run("integration").Exits(0)
	r.Write("README.md", "words")
	r.Run("integration").Exits(0).Shows("cached")
	wantLines(t, r, 1, 2)

	r.Write("a/more_test.go", "package a\n\nimport \"testing\"\n\nfunc TestMore(*testing.T) {}\n")
	r.Run("list", "integration", "--changed=HEAD").Shows("shop/a").Hides("shop/b")
	r.Run("integration", "--why").Exits(0).Shows("shop/a: ").Hides("shop/b: ")
	wantLines(t, r, 2, 3)

	r.Setenv("PLEXTEST_CACHE_DIR=" + filepath.Join(t.TempDir(), "another-machine"))
	r.Run("integration").Exits(0)
	wantLines(t, r, 2, 3)
	r.Run("integration", "--no-cache").Exits(0)
	wantLines(t, r, 3, 5)

	r.Write("schema/schema.go", "package schema\n\nconst Table = \"odrers\"\n")
	r.Run("list", "integration", "--changed=HEAD").Shows("shop/a", "shop/b")
	r.Run("integration").Exits(1).Shows("2 failed")
}

func TestAScriptIsCachedByItsBinaryAndNotAfterKeptServices(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
cache:
  inputs: {'scripts/*': [], 'script.commands:lint': [README.md]}
script:
  cache_results: true
  build: mkdir -p bin && install main.sh bin/shop
  binary: bin/shop
  bats: true
  commands: [{name: lint, run: echo lint >>../ran}]
  services:
    db: {run: exec sleep 600, ready: 'true'}
  setup_inputs: []
-- main.sh --
echo hello
-- README.md --
-- scripts/hello_test.sh --
echo hello >>../ran; test "$(sh "$PLEXTEST_BINARY")" = hello
-- scripts/some.bats --
@test "runs" { echo bats >>../ran; }
`)
	ran := func(want string, code int, args ...string) Outcome {
		t.Helper()
		r.Write("../ran", "")
		o := r.Run(append([]string{"script", "--why"}, args...)...).Exits(code)
		if got := strings.Join(strings.Fields(r.Read("../ran")), " "); got != want {
			t.Errorf("ran %q, want %q", got, want)
		}
		return o
	}
	ran("hello bats lint", 0, "--keep", "--no-cache")
	ran("hello bats lint", 0).Shows("no pass was cached, since --keep had left its services")
	ran("hello bats lint", 0)
	ran("", 0).Shows("3 passed").Hides("service db")
	r.Write("README.md", "words")
	ran("lint", 0).Shows("script.commands:lint: README.md changed")
	r.Write("main.sh", "echo goodbye")
	ran("hello bats lint", 1).Shows("scripts/hello_test.sh: bin/shop changed")
}

func TestACheckoutThatLacksGeneratedTestsRunsTheSetup(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
cache: {inputs: {'scripts/*': []}}
script:
  cache_results: true
  setup: ['test -e scripts/made_test.sh || echo false >scripts/made_test.sh']
  setup_inputs: []
-- .gitignore --
made_test.sh
-- scripts/a_test.sh --
true
`)
	r.CommitAll()
	for range 2 {
		r.Run("script").Exits(1)
	}
	r.Git("clean", "-fx")
	r.Run("script").Exits(1).Shows("made_test.sh")
}

func TestWatchComesToRestBesideAServiceThatWritesInTheCheckout(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
script:
  services:
    db: {run: 'while sleep 0.4; do date +%N >heartbeat; done', ready: 'true'}
  setup: [cp schema.sql ../database]
profiles: {unused: {jobs: 2}}
-- schema.sql --
orders
-- scripts/a_test.sh --
grep -q orders ../database
`)
	r.CommitAll()
	w := r.Watch("script")
	w.Next("heartbeat keeps changing")
	r.Write("scripts/a_test.sh", "grep orders ../database")
	w.Next("changed: scripts/a_test.sh").Shows("PASS").Hides("set-up again", "heartbeat")
	r.Write("schema.sql", "odrers")
	w.Next("running the set-up again: schema.sql changed").Shows("FAIL")
}
