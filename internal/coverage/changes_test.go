package coverage

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
)

const sample = `package a

func F(n int) {
	// a comment
	call(1,
		2)
	if n > 0 &&
		n < 9 {
		n++
	} else if n < 0 {
		n--
	} else {
		n = 1
	}
	defer func() {
		n = 2
	}()
again:
	for range n {
		continue again
	}
	switch n {
	case 1:
		n = 3
	}
}
`

func TestAChangedLineCountsOnlyItsOwnStatement(t *testing.T) {
	// The lines that are left out belong to no statement.
	want := map[int]int{
		5: 5, 6: 5, 7: 7, 8: 7, 9: 9, 10: 10, 11: 11, 13: 13, 15: 15, 16: 16, 19: 19, 20: 20, 22: 22, 24: 24,
	}
	got := map[int]int{}
	for line := 1; line <= strings.Count(sample, "\n"); line++ {
		for _, statement := range statementsOn([]byte(sample), []lineRange{{line, line}}) {
			got[line] += statement.Line
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func FuzzStatementsOn(f *testing.F) {
	f.Add([]byte(sample), 7, 12)
	f.Add([]byte("package a\nfunc f() { if x {"), 1, 9)
	f.Fuzz(func(t *testing.T, source []byte, first, last int) {
		for _, s := range statementsOn(source, []lineRange{{first, last}}) {
			if s.Line < 1 || s.Line > last || len(s.Text) > longestText {
				t.Errorf("lines %d to %d give %+v", first, last, s)
			}
		}
	})
}

func FuzzAddedLines(f *testing.F) {
	f.Add("diff --git a/a.go b/a.go\n--- a/a.go\n+++ b/a.go\n@@ -1 +1,2 @@\n+x\n+y\n")
	f.Fuzz(func(t *testing.T, patch string) {
		for file, ranges := range addedLines(patch) {
			if slices.ContainsFunc(ranges, func(r lineRange) bool { return r.first > r.last }) {
				t.Errorf("%q has %v", file, ranges)
			}
		}
	})
}

func writeFiles(t *testing.T, root string, files map[string]string) {
	t.Helper()
	for name, text := range files {
		if err := atomicfile.WriteBytes(filepath.Join(root, name), []byte(text)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestChangesComeFromGitWhateverItsConfigAndTheNames(t *testing.T) {
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	top := t.TempDir()
	root := filepath.Join(top, "service")
	git := func(args ...string) {
		command := exec.Command("git", append([]string{"-c", "user.name=t", "-c", "user.email=t@example.test"}, args...)...)
		command.Dir = top
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("git %v: %v\n%s", args, err, output)
		}
	}
	const six = "1\n2\n3\n4\n5\n6\n"
	writeFiles(t, root, map[string]string{"a b.go": six, "é.go": six, "old.go": sample, "shrinks.go": six})
	git("init", "-b", "main")
	git("add", ".")
	git("commit", "-m", "base")
	git("config", "diff.noprefix", "true")
	git("config", "diff.interHunkContext", "9")
	git("config", "color.ui", "always")
	git("checkout", "-b", "work")
	git("mv", "service/old.go", "service/moved.go")
	writeFiles(t, root, map[string]string{"é.go": "1\n++ b/other.go\n3\n4\nx\ny\n", "../outside.go": six})
	git("add", ".")
	git("commit", "-m", "work")
	writeFiles(t, root, map[string]string{"a b.go": six + "7\n", "shrinks.go": "1\n2\n", "new.go": six})

	changes, err := ChangesSince(t.Context(), root, repo.DefaultRef)
	if err != nil {
		t.Fatal(err)
	}
	if !overlap(changes.lines["new.go"], []lineRange{{6, 6}}) {
		t.Error("an untracked file has not changed")
	}
	delete(changes.lines, "new.go")
	want := map[string][]lineRange{"a b.go": {{7, 7}}, "é.go": {{2, 2}, {5, 6}}}
	if diff := cmp.Diff(want, changes.lines, cmp.AllowUnexported(lineRange{})); diff != "" {
		t.Error(diff)
	}
}

func TestAChangedFileThatNoTierBuiltIsNamedUntilOneDoes(t *testing.T) {
	scope := sampleScope(t, config.Coverage{})
	root := scope.config.Root
	changes := &Changes{root: root, lines: map[string][]lineRange{}}
	for _, name := range []string{"a.go", "a_windows.go", "a_test.go"} {
		writeFiles(t, root, map[string]string{name: sample})
		changes.lines[name] = []lineRange{{5, 5}}
	}
	empty := pyramidOf(t, scope)
	built := pyramidOf(t, scope, ranBy{"unit", 1})
	if err := errors.Join(changes.Mark(empty, scope), changes.Mark(built, scope)); err != nil {
		t.Fatal(err)
	}
	merged := Merge([]*result.Pyramid{empty, built}, order)
	got := merged.Changed.Unmeasured
	if !slices.Equal(got, []string{"a_windows.go"}) || len(merged.Files[0].Changed) != 1 {
		t.Errorf("unmeasured are %v, and the files %+v", got, merged.Files)
	}
}
