package gotest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/gotest/handover"
	"github.com/plextest/plextest/internal/hardlink"
)

// KeepBinary does the work of handover.Command, whose arguments it takes. Under
// -coverpkg go test describes the covered packages in files of its work folder.
func KeepBinary(args []string) error {
	if len(args) < 2 {
		return errors.New(handover.Command + " is for go test -exec to call")
	}
	from, into := os.Getenv("GOCOVERDIR"), handover.Folder(args[0], os.Getenv("PWD"))
	if err := handover.Take(args[1], into); err != nil {
		return err
	}
	var covered coverMetaFiles
	if from == "" || covered.read(from) != nil {
		return nil
	}
	for i, fragment := range covered.MetaFileFragments {
		if err := hardlink.OrCopy(fragment, filepath.Join(into, fragmentName(i))); err != nil {
			return err
		}
	}
	return hardlink.OrCopy(filepath.Join(from, coverMetaFilesName), filepath.Join(into, coverMetaFilesName))
}

func fragmentName(i int) string { return fmt.Sprint("covmeta-", i) }

// manifest describes a kept binary, of a package that built and passed vet.
type manifest struct {
	Binary string `json:"binary"`
	// Covered holds the import path of each coverage fragment.
	Covered []string `json:"covered,omitempty"`
}

// built is a kept binary whose files this run holds in a folder of its own.
type built struct {
	manifest
	dir string
}

// takeOver makes a cache entry of what was handed over in a folder, and borrows it.
func (e *Run) takeOver(dir string) (*built, error) {
	files, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	b := &built{}
	for _, file := range files {
		if name := file.Name(); strings.Contains(name, ".test") {
			b.Binary = name
		}
	}
	if covered := new(coverMetaFiles); covered.read(dir) == nil {
		b.Covered = covered.ImportPaths
	}
	if b.dir, err = e.Cache.CommitAndPin(dir, b.manifest); err != nil {
		return nil, err
	}
	return b, nil
}

func (e *Run) borrow(dir string) (*built, error) {
	b := &built{}
	entry, err := cache.ReadEntry(dir, &b.manifest)
	if err == nil {
		b.dir, err = entry.Pin(e.Cache)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}
