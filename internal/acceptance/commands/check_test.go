//go:build integration

package commands

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	. "github.com/plextest/plextest/internal/plextesttest"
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
	r := NewRepo(t, misspeltTagArchive)
	r.Run("check").Exits(1).
		Shows("store/store_test.go:1: hidden-tag: ", "write integration if", "1 finding from 9 rules").Hides("::error")
	r.Run("check", "cart").Exits(0)
	r.Run("check", "./...", "--rule", "white-box").Exits(1).Shows("cart/cart_test.go:1: white-box: ").Hides("hidden-tag")
	link := filepath.Join(t.TempDir(), "link")
	Must(t, os.Symlink(r.Dir, link))
	r.Run("check", filepath.Join(link, "store")).Exits(1).Shows("hidden-tag")
	r.Cwd = "cart"
	r.Run("check").Exits(1).Shows("../store/store_test.go:1: ")
	r.Write("store/store_test.go", "//go:build integration\n\npackage store\n")
	if o := r.Run("check").Exits(0); o.Stdout != "" {
		t.Errorf("a clean check prints %q", o.Stdout)
	}
}

func TestCheckNeedsNoOtherProgram(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, misspeltTagArchive)
	r.Setenv("PATH=" + t.TempDir())
	r.Run("check").Exits(1).Shows("hidden-tag")
}

func TestCheckWritesJSONAndAnnotations(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, misspeltTagArchive+"-- plextest.yaml --\ncheck: {rules: {white-box: {}}}")
	r.Setenv("GITHUB_ACTIONS=true", "GITHUB_WORKSPACE="+filepath.Dir(r.Dir))
	o := r.Run("check", "cart", "--rule=white-box", "--json", "-").Exits(1).
		Shows("::error file=repo/cart/cart_test.go,line=1,title=white-box::" +
			"cart_test is an external test package; declare package cart\n")
	var got any
	Must(t, json.Unmarshal([]byte(o.Stdout), &got))
	want := map[string]any{"version": 1.0, "rules": []any{"white-box"}, "findings": []any{map[string]any{
		"file": "cart/cart_test.go", "line": 1.0, "rule": "white-box",
		"problem": "cart_test is an external test package", "cure": "declare package cart",
	}}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	r.Run("check", "cart", "--json", "out/findings.json").Exits(1).Shows("cart/cart_test.go:1: white-box")
	var saved struct{ Findings []any }
	Must(t, json.Unmarshal([]byte(r.Read("out/findings.json")), &saved))
	if diff := cmp.Diff(want["findings"], saved.Findings); diff != "" {
		t.Error(diff)
	}
}

func TestCheckRefusesWrongInput(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, misspeltTagArchive)
	r.Run("check", "--rule", "whitebox").Exits(2).Shows(`did you mean "white-box"?`)
	r.Run("check", "white-box").Exits(2).Shows("no file or folder white-box", "use --rule")
	r.Run("check", "..").Exits(2).Shows("outside the repository")
	r.Run("check", "--json", "go.mod/x.json").Exits(2).Shows("--json: cannot write")
	r.Write("plextest.yaml", "script: {dir: scirpts}")
	r.Run("check").Exits(2).Shows("plextest.yaml:1: script.dir: there is no folder scirpts")
	r.Write("plextest.yaml", "check:\n  rules:\n    no-identifiers: {pattern: '('}")
	r.Run("check").Exits(2).Shows("plextest.yaml:3: check.rules.no-identifiers.pattern")
}
