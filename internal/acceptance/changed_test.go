//go:build integration

package acceptance

import (
	"os"
	"testing"
)

func (r *repo) git(args ...string) {
	r.t.Helper()
	r.tool("git", append([]string{"-c", "user.name=test", "-c", "user.email=test@example.test"}, args...)...).exits(0)
}

var layered = goMod + `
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
` + passing("base/base_test.go", "TestBase") + passing("mid/mid_test.go", "TestMid") + passing("web/web_test.go", "TestWeb") +
	passing("lone/lone_test.go", "TestLone") + passing("ext/ext_test.go", "TestExt") + passing("native/native_test.go", "TestNative")

func TestChangedChoosesWhatCanBeAffected(t *testing.T) {
	r := newRepo(t, layered)
	r.run("unit", "--changed").exits(2).shows("needs a git checkout")
	r.git("init", "-b", "main")
	r.git("add", ".")
	r.git("commit", "-m", "Start")
	r.git("switch", "-c", "work")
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
		{"ext/go.mod", r.read("ext/go.mod") + "// more\n", "TestExt"},
		{"go.mod", r.read("go.mod") + "// more\n", everything},
		{"schema.sql", "more", "TestLone"},
		{"native/include/n.h", "#define N 2", "TestNative"},
	} {
		if c.text == "" {
			must(t, os.Remove(r.path(c.file)))
		} else {
			r.write(c.file, c.text)
		}
		if got := listed(r.run("list", "unit", "--changed")); got != c.want {
			t.Errorf("a change to %s chooses %q, want %q", c.file, got, c.want)
		}
		r.git("stash", "--include-untracked")
	}

	r.run("unit", "--changed", "--junit=junit.xml").exits(0).shows("nothing is affected")
	r.git("rm", "-r", "helper")
	r.git("commit", "-m", "Drop the helper")
	r.run("unit", "--changed=main", "--why", "--junit=junit.xml").exits(1).shows("example.test/shop/web: ").hides("shop/lone")
	r.run("unit", "--changed=nowhere").exits(2).shows("nowhere")
}
