//go:build integration

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// build returns a plextest that is built with some flags.
func build(t *testing.T, buildFlags ...string) string {
	path := filepath.Join(t.TempDir(), "plextest")
	args := slices.Concat([]string{"build", "-ldflags=-s -w", "-o", path}, buildFlags)
	build := exec.Command("go", append(args, "../../cmd/plextest")...)
	build.Stderr = t.Output()
	must(t, build.Run())
	return path
}

// start starts an oracle on a fixture.
func start(t *testing.T, name string, o *oracle) *oracle {
	o.scratch = t.TempDir()
	o.seed = 1
	o.log = t.Output()
	fixture, err := txtar.ParseFile("testdata/" + name + ".txtar")
	must(t, err)
	must(t, txtar.Write(fixture, o.dir()))
	must(t, o.begin())
	if len(o.redBefore) > 0 {
		t.Fatalf("the fixture fails: %v", o.redBefore)
	}
	return o
}

func TestNoEditIsMissed(t *testing.T) {
	t.Parallel()
	plextest := build(t)
	t.Run("in the unit tier", func(t *testing.T) { checkIdioms(t, plextest) })
	t.Run("in a tier with a set-up", func(t *testing.T) { checkSetUp(t, plextest) })
}

func checkSetUp(t *testing.T, plextest string) {
	if runtime.GOOS != "linux" {
		t.Skip("the fixture makes a system call of Linux")
	}
	t.Parallel()
	const setup = "go run ./migrate"
	o := start(t, "setup", &oracle{plextest: plextest, setup: setup, setupInputs: []string{"db", "./migrate"}})
	for _, edit := range []struct{ kind, file string }{
		{"data changed", "db/001.sql"}, {"data added", "db/001.sql"},
		{"constant", "migrate/main.go"}, {"constant", "dialect/dialect.go"}, {"variable", "migrate/main.go"},
	} {
		before := o.tally.atRunTime
		o.only = edit.file
		must(t, o.try(kindNamed(edit.kind)))
		if o.tally.atRunTime == before {
			t.Errorf("%v failed no test", edit)
		}
	}
	if len(o.tally.misses) > 0 {
		t.Error(o.tally)
	}
	// With an input left out of the list, the pass is stale, which shows that it was cached.
	o = start(t, "setup", &oracle{plextest: plextest, setup: setup, setupInputs: []string{"./migrate"}})
	o.only = "db/001.sql"
	must(t, o.try(kindNamed("data changed")))
	if len(o.tally.misses) != 2 {
		t.Errorf("both the cache and --changed should miss an input that is not declared: %v", o.tally)
	}
}

func checkIdioms(t *testing.T, plextest string) {
	t.Parallel()
	o := start(t, "idioms", &oracle{plextest: plextest})
	// Few files show these edits, so each is aimed at one that does.
	aimed := map[string]string{
		"mode": "id.key", "link": "id.key", "data added": "id.key", "directory moved": "id.key",
		"directory added": "version", "above the root": "version", "variable in data": "channel.sh",
	}
	for _, k := range kinds {
		o.only = aimed[k.name]
		must(t, o.try(k))
		if o.only != "" && o.tally.redByKind[k.name] == 0 {
			t.Errorf("the edit %q failed no test", k.name)
		}
	}
	if len(o.tally.misses) > 0 || o.tally.atRunTime < len(kinds)/2 {
		t.Error(o.tally)
	}
}

func kindNamed(name string) kind {
	return kinds[slices.IndexFunc(kinds, func(k kind) bool { return k.name == name })]
}

func TestAWeakenedModelIsCaught(t *testing.T) {
	t.Parallel()
	link, err := filepath.Abs("../../internal/gotest/reach/link.go")
	must(t, err)
	source, err := os.ReadFile(link)
	must(t, err)
	// Reaching a type no longer reaches its methods.
	weak := filepath.Join(t.TempDir(), "link.go")
	overlay := filepath.Join(t.TempDir(), "overlay.json")
	must(t, os.WriteFile(weak, []byte(strings.Replace(string(source), "if n.Kind == Type {", "if false {", 1)), 0o666))
	replace, err := json.Marshal(map[string]any{"Replace": map[string]string{link: weak}})
	must(t, err)
	must(t, os.WriteFile(overlay, replace, 0o666))

	o := start(t, "idioms", &oracle{plextest: build(t, "-overlay="+overlay)})
	must(t, o.try(kindNamed("condition")))
	if len(o.tally.misses) != 2 {
		t.Errorf("both the cache and --changed should miss the edit: %v", o.tally)
	}
}
