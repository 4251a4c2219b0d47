//go:build integration

package gotests

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestOtherCheckoutsAndIgnoredModulesAreNotTested(t *testing.T) {
	t.Parallel()
	const module = "module example.test/other\n\ngo 1.24\n"
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestRoot")+
		"-- .gitignore --\n/ignored/\n-- web/playwright.config.js --\n"+
		"-- nested/plextest.yaml --\n-- nested/go.mod --\n"+module+Passing("nested/a_test.go", "TestNestedProject")+
		"-- ignored/copy/go.mod --\n"+module+Passing("ignored/copy/a_test.go", "TestIgnored")+
		"-- library/go.mod --\n"+module+Passing("library/a_test.go", "TestSubmodule"))
	for _, dir := range []string{"library", "."} {
		r.Git("-C", dir, "init", "-q")
		r.Git("-C", dir, "add", ".")
		r.Git("-C", dir, "commit", "-qm", "first")
	}
	r.Git("worktree", "add", "-q", "--detach", "ignored/branch")
	r.Git("worktree", "add", "-q", "--detach", "branch")
	r.Git("clone", "-q", ".", "clone")

	o, run := r.RunJSON("unit")
	o.Exits(0)
	WantVerdicts(t, run, "TestRoot=pass", "TestNestedProject=pass", "TestSubmodule=pass")
	r.Run("init", "--dry-run").Exits(0).Shows("all 3 modules", "playwright: {dir: web}")

	r.Run("unit", "./ignored/copy/...").Exits(2).Shows("git ignores", "plextest.yaml")
	r.Write("ignored/copy/plextest.yaml", "")
	r.Cwd = "ignored/copy"
	o, run = r.RunJSON("unit")
	o.Exits(0)
	WantVerdicts(t, run, "TestIgnored=pass")
}
