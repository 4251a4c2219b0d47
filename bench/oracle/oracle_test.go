//go:build integration

package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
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

// onIdioms builds plextest with some flags, and starts an oracle on the fixture.
func onIdioms(t *testing.T, buildFlags ...string) *oracle {
	o := &oracle{scratch: t.TempDir(), seed: 1, log: t.Output()}
	o.plextest = filepath.Join(o.scratch, "plextest")
	args := slices.Concat([]string{"build", "-ldflags=-s -w", "-o", o.plextest}, buildFlags)
	build := exec.Command("go", append(args, "../../cmd/plextest")...)
	build.Stderr = t.Output()
	must(t, build.Run())
	fixture, err := txtar.ParseFile("testdata/idioms.txtar")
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
	o := onIdioms(t)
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

	o := onIdioms(t, "-overlay="+overlay)
	must(t, o.try(kindNamed("condition")))
	if len(o.tally.misses) != 2 {
		t.Errorf("both the cache and --changed should miss the edit: %v", o.tally)
	}
}
