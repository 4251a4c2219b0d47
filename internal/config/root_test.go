package config

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func treeOfEmptyFiles(t *testing.T, names string) string {
	t.Helper()
	top := t.TempDir()
	for name := range strings.FieldsSeq(names) {
		name = filepath.Join(top, name)
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, nil, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return top
}

func TestFindRoot(t *testing.T) {
	for name, test := range map[string]struct{ files, cwd, want string }{
		"the config, from below":          {"r/plextest.yaml r/a/go.mod", "r/a/b", "r"},
		"the nearest config":              {"r/plextest.yaml r/a/plextest.yaml", "r/a/b", "r/a"},
		"the checkout's top":              {"r/.git r/a/go.mod", "r/a", "r"},
		"no config beyond a checkout":     {"r/plextest.yaml r/a/.git", "r/a/b", "r/a"},
		"the outermost module":            {"r/go.work r/a/go.mod", "r/a/b", "r"},
		"a module in testdata":            {"r/.git r/testdata/m/go.mod", "r/testdata/m", "r/testdata/m"},
		"not a home folder kept in git":   {".git r/go.mod", "r/a", "r"},
		"the working folder, failing all": {"r/a/notes.txt", "r/a", "r/a"},
	} {
		home := treeOfEmptyFiles(t, test.files)
		got := findRoot(filepath.Join(home, test.cwd), home)
		if want := filepath.Join(home, test.want); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestMisspeltFileIsNotIgnored(t *testing.T) {
	_, err := Load(Sources{Cwd: treeOfEmptyFiles(t, "plextest.yml")})
	wantUsageFault(t, err, "plextest.yml would be ignored; rename it to plextest.yaml")
}
