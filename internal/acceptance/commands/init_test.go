//go:build integration

package commands

import (
	"os"
	"strings"
	"testing"

	"github.com/plextest/plextest/configs"
	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestInitWritesAConfigThatRuns(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- go.mod --
module example.com/shop
-- cmd/shop/main.go --
package main

func main() { println("open") }
-- test/opens_test.sh --
#!/bin/sh
./shop 2>&1 | grep open
`)
	r.Cwd = "cmd/shop"
	draft := r.Run("init", "--dry-run").Exits(0).Stdout
	if _, err := os.Stat(r.Path("plextest.yaml")); err == nil {
		t.Fatal("--dry-run wrote the file")
	}
	r.Run("init").Exits(0).Shows("Wrote ../../plextest.yaml")
	if got := r.Read("plextest.yaml"); got != draft || strings.Count(got, "\n") > 30 {
		t.Errorf("wrote:\n%s\nafter showing:\n%s", got, draft)
	}
	r.Run("check").Exits(0)
	o, run := r.RunJSON("script")
	o.Exits(0)
	WantVerdicts(t, run, "opens_test.sh=pass")
}

func TestInitSaysWhyCheckWillFail(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, misspeltTagArchive)
	r.Run("init").Exits(0).Shows("plextest check will not pass yet", "store/store_test.go:1: hidden-tag: ")
	r.Run("check").Exits(1)
}

func TestInitNeverOverwrites(t *testing.T) {
	t.Parallel()
	const mine = "not even: [valid\n"
	r := NewRepo(t, "-- plextest.yaml --\n"+mine)
	r.Run("init").Exits(2).Shows("plextest.yaml exists", "--dry-run")
	r.Run("init", "--preset", "services").Exits(2)
	r.Run("init", "--dry-run").Exits(0).Shows("version: 1")
	if got := r.Read("plextest.yaml"); got != mine {
		t.Errorf("the file now holds %q", got)
	}
	Must(t, os.Rename(r.Path("plextest.yaml"), r.Path("plextest.yml")))
	r.Run("init").Exits(2).Shows("rename it")
}

func TestInitPrintsWhatShipsWithIt(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "")
	if r.Run("init", "--defaults").Exits(0).Stdout != string(configs.Default) ||
		r.Run("init", "--schema").Exits(0).Stdout != string(configs.Schema) {
		t.Error("the output is not the embedded file")
	}
	r.Run("init", "--help").Exits(0).Shows(configs.PresetNames()...)
	r.Run("init", "--preset", "service").Exits(2).Shows(`did you mean "services"?`)
	r.Run("init", "--schema", "--defaults").Exits(2)
}
