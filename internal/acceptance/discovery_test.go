//go:build integration

package acceptance

import "testing"

func TestOtherCheckoutsAndIgnoredModulesAreNotTested(t *testing.T) {
	t.Parallel()
	const module = "module example.test/other\n\ngo 1.24\n"
	r := newRepo(t, goMod+passing("shop_test.go", "TestRoot")+
		"-- .gitignore --\n/ignored/\n-- web/playwright.config.js --\n"+
		"-- nested/plextest.yaml --\n-- nested/go.mod --\n"+module+passing("nested/a_test.go", "TestNestedProject")+
		"-- ignored/copy/go.mod --\n"+module+passing("ignored/copy/a_test.go", "TestIgnored")+
		"-- library/go.mod --\n"+module+passing("library/a_test.go", "TestSubmodule"))
	for _, dir := range []string{"library", "."} {
		r.git("-C", dir, "init", "-q")
		r.git("-C", dir, "add", ".")
		r.git("-C", dir, "commit", "-qm", "first")
	}
	r.git("worktree", "add", "-q", "--detach", "ignored/branch")
	r.git("worktree", "add", "-q", "--detach", "branch")
	r.git("clone", "-q", ".", "clone")

	o, run := r.runJSON("unit")
	o.exits(0)
	wantVerdicts(t, run, "TestRoot=pass", "TestNestedProject=pass", "TestSubmodule=pass")
	r.run("init", "--dry-run").exits(0).shows("all 3 modules", "playwright: {dir: web}")

	r.run("unit", "./ignored/copy/...").exits(2).shows("git ignores", "plextest.yaml")
	r.write("ignored/copy/plextest.yaml", "")
	r.cwd = "ignored/copy"
	o, run = r.runJSON("unit")
	o.exits(0)
	wantVerdicts(t, run, "TestIgnored=pass")
}

func TestChainsawSuitesRunWhateverTheirFoldersAreCalled(t *testing.T) {
	t.Parallel()
	r := newRepo(t, "-- plextest.yaml --\ne2e: {cluster: {provider: none}}\n-- .gitignore --\ngenerated\n"+
		chainsawSuite("vendor", chainsawTest("sells", "false"))+
		chainsawSuite("testdata/deep", chainsawTest("seeds", "true"))+
		chainsawSuite(".hidden", chainsawTest("hides", "true"))+
		chainsawSuite("generated", chainsawTest("generated", "true")))
	o, run := r.runJSON("e2e")
	o.exits(1)
	wantVerdicts(t, run, "sells=fail", "seeds=pass", "hides=pass", "generated=pass")

	r.write("plextest.yaml", "e2e: {suites: [tests/e2e/testdata, tests/e2e/.hidden]}")
	r.run("check").exits(1).shows("does not reach the suite in tests/e2e/vendor", "1 finding")
}
