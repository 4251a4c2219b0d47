//go:build integration

package cache

import (
	"os"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

var layered = GoMod + `
-- README.md --
-- base/base.go --
package base
-- base/extra.go --
package base

func init() {}
-- mid/mid.go --
package mid

import _ "example.test/shop/base"
-- helper/helper.go --
package helper
-- assets/assets.go --
package assets

import "embed"

//go:embed pages
var Pages embed.FS
-- assets/pages/a.md --
-- assets/pages/b.md --
-- lone/testdata/input --
-- lone/schema.go --
package lone

import "os"

func schema() { os.ReadFile("../schema.sql") }
-- native/include/n.h --
-- native/native.go --
package native

// #include "include/n.h"
import "C"
-- web/web.go --
package web

import "example.test/shop/assets"

var pages = assets.Pages
-- web/uses_test.go --
package web_test

import _ "example.test/shop/helper"
-- ext/go.mod --
module example.test/ext

go 1.24

require example.test/shop v0.0.0

replace example.test/shop => ../
-- ext/ext.go --
package ext

import _ "example.test/shop/mid"
` + Passing("base/base_test.go", "TestBase") + Passing("mid/mid_test.go", "TestMid") +
	Passing("web/web_test.go", "TestWeb") +
	Passing("lone/lone_test.go", "TestLone") + Passing("ext/ext_test.go", "TestExt") +
	Passing("native/native_test.go", "TestNative")

func TestChangedChoosesWhatCanBeAffected(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, layered)
	r.Run("unit", "--changed").Exits(2).Shows("needs a git checkout")
	r.Git("init", "-b", "main")
	r.Git("add", ".")
	r.Git("commit", "-m", "Start")
	r.Git("switch", "-c", "work")
	const everything = "TestExt TestBase TestLone TestMid TestNative TestWeb"
	for _, c := range []struct{ file, text, want string }{
		{"README.md", "more", ""},
		{"base/base.go", "package base; func unused() {}", "TestBase"},
		{"base/base.go", "package base; func unused() { missing() }", "TestExt TestBase TestMid"},
		{"base/new.go", "package base; func init() {}", "TestExt TestBase TestMid"},
		{"base/extra.go", "", "TestExt TestBase TestMid"},
		{"base/more_test.go", "package base", "TestBase"},
		{"helper/helper.go", "package helper; func init() {}", "TestWeb"},
		{"assets/pages/a.md", "more", "TestWeb"},
		{"assets/pages/b.md", "", "TestWeb"},
		{"lone/testdata/input", "more", "TestLone"},
		{"ext/go.mod", r.Read("ext/go.mod") + "// more\n", "TestExt"},
		{"go.mod", r.Read("go.mod") + "// more\n", everything},
		{"plextest.yaml", "unit: {flags: [-short]}", everything},
		{"schema.sql", "more", "TestLone"},
		{"native/include/n.h", "#define N 2", "TestNative"},
	} {
		if c.text == "" {
			Must(t, os.Remove(r.Path(c.file)))
		} else {
			r.Write(c.file, c.text)
		}
		if got := Listed(r.Run("list", "unit", "--changed")); got != c.want {
			t.Errorf("a change to %s chooses %q, want %q", c.file, got, c.want)
		}
		r.Git("stash", "--include-untracked")
	}

	r.Run("unit", "--changed", "--junit=junit.xml").Exits(0).Shows("nothing is affected")
	r.Git("rm", "-r", "helper")
	r.Git("commit", "-m", "Drop the helper")
	r.Run("unit", "--changed=main", "--why", "--junit=junit.xml").Exits(1).Shows("example.test/shop/web: ").
		Hides("shop/lone")
	r.Run("unit", "--changed=nowhere").Exits(2).Shows("nowhere")
}
