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
	f, err := NewFiles(t.Context(), root, isOutput)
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
		{func() error { return write("shop/cart/d.go", "d") }, []string{"shop/cart/d.go:"}},
		{func() error { return os.Rename(filepath.Join(root, "shop"), filepath.Join(root, "store")) },
			[]string{"shop/cart/d.go:d", "store/cart/d.go:"}},
		{func() error { return write("store/cart/d.go", "again") }, []string{"store/cart/d.go:d"}},
		{func() error { return os.Symlink("store", filepath.Join(root, "link")) }, []string{"link:"}},
		{func() error {
			return errors.Join(os.Symlink("moved", filepath.Join(root, "l.tmp")),
				os.Rename(filepath.Join(root, "l.tmp"), filepath.Join(root, "link")))
		}, []string{"link:"}},
		// The first step gives Next a chance to take the paths.
		{func() error {
			f.Include([]string{filepath.Join(root, "bin")})
			return write("a.go", "three")
		}, []string{"a.go:two"}},
		{func() error { return write("bin/sample.xml", "") }, []string{"bin/sample.xml:"}},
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

func TestAWriteToAnIgnoredFileCausesNoRescan(t *testing.T) {
	root := t.TempDir()
	write := func(name, text string) error { return os.WriteFile(filepath.Join(root, name), []byte(text), 0o666) }
	if err := errors.Join(write(".gitignore", "*.db\n"), write("app.db", ""), write("a.go", "")); err != nil {
		t.Fatal(err)
	}
	f, err := NewFiles(t.Context(), root, func(string) bool { return false })
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	f.add = func(string) error { return errors.New("a rescan") }
	err = errors.Join(write("app.db", "row"), write("a.go", "edit"))
	if changes, nextErr := f.Next(t.Context()); err != nil || nextErr != nil || len(changes) != 1 {
		t.Errorf("got %v, %v, %v", changes, err, nextErr)
	}
}
