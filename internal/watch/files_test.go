package watch

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
)

func TestFilesReportWhatReallyChanged(t *testing.T) {
	root := t.TempDir()
	write := func(name, text string) error { return atomicfile.WriteBytes(filepath.Join(root, name), []byte(text)) }
	if err := errors.Join(write("a.go", "one"), write(".gitignore", "bin\n*.gen.go\n")); err != nil {
		t.Fatal(err)
	}
	isOutput := func(path string) bool { return strings.HasSuffix(path, ".xml") || strings.HasSuffix(path, ".tmp") }
	f, err := Follow(t.Context(), root, isOutput)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	for _, step := range []struct {
		do   func() error
		want []string
	}{
		{func() error { return write("a.go", "two") }, []string{"a.go:one"}},
		{func() error { return write("new/deep/b.go", "b") }, []string{"new/deep/b.go:"}},
		{func() error {
			return errors.Join(
				write("a.go", "two"),
				write("junit.xml", ""),
				write("bin/app", ""),
				write(".a.go.swp", ""),
				write("new/deep/c.gen.go", "c"),
			)
		}, []string{"new/deep/c.gen.go:"}},
		{func() error { return os.Rename(filepath.Join(root, "new", "deep"), filepath.Join(root, "moved")) },
			[]string{"moved/b.go:", "moved/c.gen.go:", "new/deep/b.go:b", "new/deep/c.gen.go:c"}},
		{func() error { return write("moved/b.go", "again") }, []string{"moved/b.go:b"}},
		{func() error { return os.RemoveAll(filepath.Join(root, "moved")) },
			[]string{"moved/b.go:again", "moved/c.gen.go:c"}},
	} {
		err := step.do()
		var got []string
		for err == nil && len(got) < len(step.want) {
			var changes []Change
			changes, err = f.Next(t.Context())
			for _, change := range changes {
				got = append(got, repo.Rel(root, change.Path)+":"+string(change.Before))
			}
		}
		slices.Sort(got)
		if err != nil || !slices.Equal(got, step.want) {
			t.Fatalf("got %q, want %q: %v", got, step.want, err)
		}
	}

	f.add = func(string) error { return syscall.ENOSPC }
	if err = write("more/d.go", ""); err == nil {
		_, err = f.Next(t.Context())
	}
	cause, cure := fault.Cure(err)
	if !strings.Contains(cause, "run out of file watches") || !strings.Contains(cure, "max_user_watches") {
		t.Errorf("got %v", err)
	}
}
