//go:build integration

package acceptance

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const misspeltTagArchive = `
-- go.mod --
module example.com/shop
-- cart/cart_test.go --
package cart_test
-- store/store_test.go --
//go:build integraton

package store
`

func TestCheckPrintsFindingsAndExits1(t *testing.T) {
	t.Parallel()
	r := newRepo(t, misspeltTagArchive)
	r.run("check").exits(1).shows("store/store_test.go:1: hidden-tag: ", "write integration if", "1 finding from 6 rules").hides("::error")
	r.run("check", "cart").exits(0)
	r.run("check", "./...", "--rule", "white-box").exits(1).shows("cart/cart_test.go:1: white-box: ").hides("hidden-tag")
	link := filepath.Join(t.TempDir(), "link")
	must(t, os.Symlink(r.dir, link))
	r.run("check", filepath.Join(link, "store")).exits(1).shows("hidden-tag")
	r.cwd = "cart"
	r.run("check").exits(1).shows("../store/store_test.go:1: ")
	r.write("store/store_test.go", "//go:build integration\n\npackage store\n")
	if o := r.run("check").exits(0); o.stdout != "" {
		t.Errorf("a clean check prints %q", o.stdout)
	}
}

func TestCheckNeedsNoOtherProgram(t *testing.T) {
	t.Parallel()
	r := newRepo(t, misspeltTagArchive)
	r.setenv("PATH=" + t.TempDir())
	r.run("check").exits(1).shows("hidden-tag")
}

func TestCheckWritesJSONAndAnnotations(t *testing.T) {
	t.Parallel()
	r := newRepo(t, misspeltTagArchive+"-- plextest.yaml --\ncheck: {rules: {white-box: {}}}")
	r.setenv("GITHUB_ACTIONS=true", "GITHUB_WORKSPACE="+filepath.Dir(r.dir))
	o := r.run("check", "cart", "--rule=white-box", "--json", "-").exits(1).
		shows("::error file=repo/cart/cart_test.go,line=1,title=white-box::cart_test is an external test package; declare package cart\n")
	var got any
	must(t, json.Unmarshal([]byte(o.stdout), &got))
	want := map[string]any{"version": 1.0, "rules": []any{"white-box"}, "findings": []any{map[string]any{
		"file": "cart/cart_test.go", "line": 1.0, "rule": "white-box",
		"problem": "cart_test is an external test package", "cure": "declare package cart",
	}}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	r.run("check", "cart", "--json", "out/findings.json").exits(1).shows("cart/cart_test.go:1: white-box")
	var saved struct{ Findings []any }
	must(t, json.Unmarshal([]byte(r.read("out/findings.json")), &saved))
	if diff := cmp.Diff(want["findings"], saved.Findings); diff != "" {
		t.Error(diff)
	}
}

func TestCheckRefusesWrongInput(t *testing.T) {
	t.Parallel()
	r := newRepo(t, misspeltTagArchive)
	r.run("check", "--rule", "whitebox").exits(2).shows(`did you mean "white-box"?`)
	r.run("check", "white-box").exits(2).shows("no file or folder white-box", "use --rule")
	r.run("check", "..").exits(2).shows("outside the repository")
	r.run("check", "--json", "go.mod/x.json").exits(2).shows("--json: cannot write")
	r.write("plextest.yaml", "script: {dir: scirpts}")
	r.run("check").exits(2).shows("plextest.yaml:1: script.dir: there is no folder scirpts")
	r.write("plextest.yaml", "check:\n  rules:\n    no-identifiers: {pattern: '('}")
	r.run("check").exits(2).shows("plextest.yaml:3: check.rules.no-identifiers.pattern")
}
