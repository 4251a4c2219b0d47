//go:build integration

package acceptance

import (
	"os"
	"strings"
	"testing"

	"github.com/plextest/plextest/configs"
)

func TestInitWritesAConfigThatRuns(t *testing.T) {
	t.Parallel()
	r := newRepo(t, `
-- go.mod --
module example.com/shop
-- cmd/shop/main.go --
package main

func main() { println("open") }
-- test/opens_test.sh --
#!/bin/sh
./shop 2>&1 | grep open
`)
	r.cwd = "cmd/shop"
	draft := r.run("init", "--dry-run").exits(0).stdout
	if _, err := os.Stat(r.path("plextest.yaml")); err == nil {
		t.Fatal("--dry-run wrote the file")
	}
	r.run("init").exits(0).shows("Wrote ../../plextest.yaml")
	if got := r.read("plextest.yaml"); got != draft || strings.Count(got, "\n") > 30 {
		t.Errorf("wrote:\n%s\nafter showing:\n%s", got, draft)
	}
	r.run("check").exits(0)
	o, run := r.runJSON("script")
	o.exits(0)
	wantVerdicts(t, run, "opens_test.sh=pass")
}

func TestInitSaysWhyCheckWillFail(t *testing.T) {
	t.Parallel()
	r := newRepo(t, misspeltTagArchive)
	r.run("init").exits(0).shows("plextest check will not pass yet", "store/store_test.go:1: hidden-tag: ")
	r.run("check").exits(1)
}

func TestInitNeverOverwrites(t *testing.T) {
	t.Parallel()
	const mine = "not even: [valid\n"
	r := newRepo(t, "-- plextest.yaml --\n"+mine)
	r.run("init").exits(2).shows("plextest.yaml exists", "--dry-run")
	r.run("init", "--preset", "services").exits(2)
	r.run("init", "--dry-run").exits(0).shows("version: 1")
	if got := r.read("plextest.yaml"); got != mine {
		t.Errorf("the file now holds %q", got)
	}
	must(t, os.Rename(r.path("plextest.yaml"), r.path("plextest.yml")))
	r.run("init").exits(2).shows("rename it")
}

func TestInitPrintsWhatShipsWithIt(t *testing.T) {
	t.Parallel()
	r := newRepo(t, "")
	if r.run("init", "--defaults").exits(0).stdout != string(configs.Default) || r.run("init", "--schema").exits(0).stdout != string(configs.Schema) {
		t.Error("the output is not the embedded file")
	}
	r.run("init", "--help").exits(0).shows(configs.PresetNames()...)
	r.run("init", "--preset", "service").exits(2).shows(`did you mean "services"?`)
	r.run("init", "--schema", "--defaults").exits(2)
}
