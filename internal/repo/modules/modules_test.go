package modules

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/repo"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	os.Exit(m.Run())
}

func sample(t *testing.T) string {
	root := t.TempDir()
	for name, text := range map[string]string{
		"go.work": "use .\nuse ./_tools\nuse ./member\n", "go.mod": "module m\nignore ./generated\n",
		"member/go.mod": "module m/member", "_tools/go.mod": "module tools", "pkg/outsider/go.mod": "broken",
		"generated/x/go.mod": "", "testdata/go.mod": "", ".git/go.mod": "",
		"web/node_modules/x/go.mod": "", "cache/x@v1.0.0/go.mod": "",
	} {
		path := filepath.Join(root, name)
		_ = os.MkdirAll(filepath.Dir(path), 0o777)
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return root
}

func describeTargets(t *testing.T, root, gowork string, patterns, excluded []string) string {
	t.Helper()
	found, err := Find(root, gowork)
	if err != nil {
		t.Fatal(err)
	}
	targets, err := Targets(found, ParsePatterns(root, patterns), ParseTrees(root, excluded), root)
	if err != nil {
		t.Fatal(err)
	}
	var described []string
	for _, target := range targets {
		described = append(described, fmt.Sprint(filepath.Base(target.GOWORK), target.Patterns))
	}
	return filepath.ToSlash(strings.ReplaceAll(strings.Join(described, " "), root, "."))
}

func TestTargetsGroupTheModulesThatPatternsReach(t *testing.T) {
	root := sample(t)
	for _, c := range []struct{ gowork, patterns, excluded, want string }{
		{"", "./...", "", "go.work[./... ./_tools/... ./member/...] off[./pkg/outsider/...]"},
		{"off", "./...", "pkg", "off[./...] off[./_tools/...] off[./member/...]"},
		{"", "pkg/...", "", "go.work[./pkg/...] off[./pkg/outsider/...]"},
		{"", "m/...", "", "go.work[./... ./member/...]"},
		{"", "m/member strings", "member", "go.work[./member strings]"},
	} {
		if got := describeTargets(t, root, c.gowork, strings.Fields(c.patterns), strings.Fields(c.excluded)); got != c.want {
			t.Errorf("%+v: %s", c, got)
		}
	}
}

func TestARootInsideAModuleBelongsToIt(t *testing.T) {
	if got := describeTargets(t, filepath.Join(sample(t), "web"), "", []string{"./..."}, nil); got != "go.work[./...]" {
		t.Error(got)
	}
}

func TestATreePatternMatchesItsDirectoryAndNoSibling(t *testing.T) {
	root := t.TempDir()
	name := rapid.StringMatching(`[ab+( ]{1,3}(/[ab.]?[ab]){0,2}`)
	rapid.Check(t, func(t *rapid.T) {
		stem := name.Draw(t, "stem")
		other := filepath.Join(root, name.Draw(t, "other"))
		got := ParsePattern(root, "./"+stem+"/...").Match(other, "")
		if got != repo.Contains(filepath.Join(root, stem), other) {
			t.Fatalf("match is %v", got)
		}
	})
}

func FuzzPattern(f *testing.F) {
	f.Add("example.test/a.../b")
	f.Fuzz(func(t *testing.T, text string) {
		p := ParsePattern("/nowhere", text)
		if plain := strings.TrimSuffix(text, "/"); !p.ByDir && !p.Match("", plain) && strings.ToValidUTF8(text, "") == text {
			t.Fatalf("%q does not match itself", text)
		}
	})
}
