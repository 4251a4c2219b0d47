package source

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func write(t *testing.T, root, name, text string) {
	t.Helper()
	name = filepath.Join(root, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(text), 0o666)); err != nil {
		t.Fatal(err)
	}
}

func git(t *testing.T, dir string, args ...string) {
	t.Helper()
	if out, err := exec.Command("git", append([]string{"-C", dir}, args...)...).CombinedOutput(); err != nil {
		t.Fatalf("git %v: %v\n%s", args, err, out)
	}
}

func wantListed(t *testing.T, root, want string) {
	t.Helper()
	files, err := List(t.Context(), root)
	var paths []string
	for _, file := range files {
		paths = append(paths, file.Path)
	}
	if got := strings.Join(paths, " "); got != want || err != nil {
		t.Errorf("got  %s, %v\nwant %s", got, err, want)
	}
}

func TestListIsTheSameWithAndWithoutGit(t *testing.T) {
	root := t.TempDir()
	write(t, root, ".gitignore", "# note\n*.log\n!keep.log\n/top\nout/\ngen/**\n!gen/own\n{a,b}\n")
	write(t, root, "sub/.gitignore", "deep/x\r\n")
	for name := range strings.FieldsSeq(`a.log keep.log top sub/top out/x sub/out gen/x gen/own a {a,b}
		sub/deep/x deep/x café
		vendor/x sub/testdata/x node_modules/x mod/x@v1.0.0/x own/plextest.yaml own/x .github/x`) {
		write(t, root, name, "")
	}
	const want = ".github/x .gitignore a café deep/x gen/own keep.log sub/.gitignore sub/out sub/top"
	wantListed(t, root, want)
	git(t, root, "init", "-q")
	wantListed(t, root, want)
}

func TestListFollowsTheIndexAndTheWorkTree(t *testing.T) {
	root := t.TempDir()
	git(t, root, "init", "-q")
	for _, name := range []string{"deleted", "forced.log"} {
		write(t, root, name, "")
		git(t, root, "add", name)
	}
	write(t, root, ".gitignore", "*.log\n")
	if err := os.Remove(filepath.Join(root, "deleted")); err != nil {
		t.Fatal(err)
	}
	wantListed(t, root, ".gitignore forced.log")
}

func TestRootThatAnOuterCheckoutIgnoresIsListed(t *testing.T) {
	outer := t.TempDir()
	git(t, outer, "init", "-q")
	write(t, outer, ".gitignore", "inner\n")
	write(t, outer, "inner/a.go", "")
	wantListed(t, filepath.Join(outer, "inner"), "a.go")
}

func TestLanguage(t *testing.T) {
	root := t.TempDir()
	write(t, root, "tool", "#!/usr/bin/env bash\n")
	write(t, root, "other", "#!/usr/bin/python3\n")
	for name, want := range map[string]Language{
		"a.YML": YAML, "GNUmakefile": Make, "Makefile.common": Make,
		"Dockerfile.api": Dockerfile, "api.Dockerfile": Dockerfile,
		"Dockerfile.dockerignore": HashComments, "dockerfile.go": Go, "tool": Shell, "other": "", "a.png": "",
	} {
		if got := NewFile(root, name).Language(); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}
