package repo

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func write(t testing.TB, root, name, text string) {
	t.Helper()
	name = filepath.Join(root, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, []byte(text), 0o666)); err != nil {
		t.Fatal(err)
	}
}

func touch(t testing.TB, root, names string) {
	t.Helper()
	for name := range strings.FieldsSeq(names) {
		write(t, root, name, "")
	}
}

// runGit runs git commands, whose words are separated by spaces.
func runGit(t testing.TB, dir string, commands ...string) {
	t.Helper()
	for _, command := range commands {
		const settings = "-c user.name=test -c user.email=test@example.test " +
			"-c commit.gpgsign=false -c protocol.file.allow=always "
		args := strings.Fields(settings + command)
		if out, err := exec.Command("git", append([]string{"-C", dir}, args...)...).CombinedOutput(); err != nil {
			t.Fatalf("git %s: %v\n%s", command, err, out)
		}
	}
}

func all(*Directory) bool          { return true }
func notIgnored(d *Directory) bool { return !d.Ignored() }

// wantListed writes an ignored file as !name, and a directory that was not entered as name/.
func wantListed(t *testing.T, root, dir string, enter func(*Directory) bool, want string) {
	t.Helper()
	directories, err := List(t.Context(), root, filepath.Join(root, dir), enter)
	var got []string
	for _, directory := range directories {
		if directory.Skipped {
			got = append(got, Rel(root, directory.Dir)+"/")
		}
		for _, file := range directory.Files {
			name := Rel(root, filepath.Join(directory.Dir, file.Name()))
			if directory.Ignores(file.Name()) {
				name = "!" + name
			}
			got = append(got, name)
		}
	}
	if got := strings.Join(got, " "); got != want || err != nil {
		t.Errorf("got  %s, %v\nwant %s", got, err, want)
	}
}

func wantSearched(t *testing.T, root, want string) {
	t.Helper()
	directories, err := Search(t.Context(), root, root, all)
	var got []string
	for _, directory := range directories {
		got = append(got, Rel(root, directory.Dir))
	}
	if got := strings.Join(got, " "); got != want || err != nil {
		t.Errorf("got  %s, %v\nwant %s", got, err, want)
	}
}

func TestListMarksWhatIsIgnoredWithAndWithoutGit(t *testing.T) {
	root := t.TempDir()
	write(t, root, ".gitignore", "*.log\nout/\n/sub/deep/x\n")
	write(t, root, "sub/.gitignore", "!keep.log\n")
	touch(t, root, ".hidden/a logs/a.log out/deep/a own/plextest.yaml sub/deep/keep.log")
	touch(t, root, "sub/deep/x sub/out testdata/a vendor/a")
	check := func() {
		t.Helper()
		wantListed(t, root, ".", notIgnored,
			".gitignore .hidden/a !logs/a.log out/ own/plextest.yaml sub/.gitignore sub/out "+
				"sub/deep/keep.log !sub/deep/x testdata/a vendor/a")
		wantListed(t, root, "sub/deep", notIgnored, "sub/deep/keep.log !sub/deep/x")
		wantListed(t, root, "out", all, "!out/deep/a")
	}
	check()
	runGit(t, root, "init -q")
	check()
}

func TestListAsksGitAgainEachTime(t *testing.T) {
	root := t.TempDir()
	touch(t, root, "out/a out/b private")
	runGit(t, root, "init -q")
	wantListed(t, root, ".", notIgnored, "private out/a out/b")
	write(t, root, ".git/info/exclude", "private\nout\n")
	wantListed(t, root, ".", notIgnored, "!private out/")
	runGit(t, root, "add -f out/a")
	wantListed(t, root, ".", notIgnored, "!private out/a !out/b")
}

func TestSearchIncludesSubmodulesButNoOtherCheckoutOrIgnoredModule(t *testing.T) {
	root := t.TempDir()
	library := t.TempDir()
	write(t, library, ".gitignore", "built\n")
	runGit(t, library, "init -q", "add .", "commit -qm first")
	write(t, root, ".gitignore", "scratch/\n")
	touch(t, root, "go.mod module/go.mod scratch/module/go.mod scratch/plain/a")
	runGit(t, root, "init -q", "add .", "commit -qm first", "clone -q . clone",
		"worktree add -q --detach loose", "worktree add -q --detach added", "add added",
		"submodule add -q ../"+filepath.Base(library)+" library")
	touch(t, root, "library/built")
	const want = ". library module scratch scratch/plain"
	wantSearched(t, root, want)
	wantListed(t, root, "library", all, "library/.gitignore !library/built")

	wantListed(t, root, ".", OwnSource,
		".gitignore .gitmodules go.mod added/ clone/ library/ loose/ module/go.mod scratch/")

	t.Run("in a git hook", func(t *testing.T) {
		t.Setenv("GIT_DIR", filepath.Join(library, ".git"))
		wantSearched(t, root, want)
	})
	t.Run("with no git, a nested checkout is included", func(t *testing.T) {
		t.Setenv("PATH", "")
		wantSearched(t, root, ". clone clone/module library module scratch scratch/plain")
	})
}

func TestCheckoutsInAPlainDirectoryAreItsOwn(t *testing.T) {
	root := t.TempDir()
	touch(t, root, "a/go.mod")
	runGit(t, filepath.Join(root, "a"), "init -q", "add .", "commit -qm first", "worktree add -q --detach ../b")
	wantSearched(t, root, ". a b")
}

func TestAnOuterCheckoutThatTracksNothingOfTheRootHasNoSay(t *testing.T) {
	for _, ignores := range []string{"", "*\n", "*\n!*/\n"} {
		home := t.TempDir()
		write(t, home, ".gitignore", ignores)
		touch(t, home, "project/plextest.yaml project/module/go.mod")
		runGit(t, home, "init -q")
		wantSearched(t, filepath.Join(home, "project"), ". module")
		runGit(t, home, "init -q project/clone")
		wantSearched(t, filepath.Join(home, "project"), ". clone module")
	}
}

func TestListFailsWhenInterruptedOrWithoutItsDirectory(t *testing.T) {
	root := t.TempDir()
	if _, err := List(t.Context(), root, filepath.Join(root, "gone"), all); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("a missing directory gives %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := List(ctx, root, root, all); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupt gives %v", err)
	}
}

func BenchmarkList(b *testing.B) {
	root := b.TempDir()
	write(b, root, ".gitignore", strings.Repeat("*.log\n/bin\nout/\n", 10))
	for i := range 1500 {
		touch(b, root, fmt.Sprintf("a%d/b%d/%d.go", i%30, i%300, i))
	}
	list := func(b *testing.B) {
		for b.Loop() {
			directories, err := List(b.Context(), root, root, notIgnored)
			if err != nil {
				b.Fatal(err)
			}
			for _, directory := range directories {
				for _, file := range directory.Files {
					directory.Ignores(file.Name())
				}
			}
		}
	}
	b.Run("plain", list)
	runGit(b, root, "init -q", "add .")
	b.Run("git", list)
}
