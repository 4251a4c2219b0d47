package gotest

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/digest"
)

// KeepCommand is the hidden first argument with which go test -exec calls back
// into plextest. Taking the binary at the moment go test would run it gives the
// very binary of go test, vetted and without debug data, one package at a time.
const KeepCommand = "__keep-test-binary"

// KeepBinary does the work of KeepCommand. Its arguments are a folder, then the
// binary and its flags.
func KeepBinary(args []string) error {
	if len(args) < 2 {
		return errors.New(KeepCommand + " is for go test -exec to call")
	}
	binary, into := args[1], dropFolder(args[0], os.Getenv("PWD"))
	kept := manifest{Binary: filepath.Base(binary)}
	if err := errors.Join(os.Mkdir(into, 0o777), cache.LinkOrCopy(binary, filepath.Join(into, kept.Binary))); err != nil {
		return err
	}
	// Under -coverpkg go test describes the covered packages in files of its work folder.
	var covered coverMetaFiles
	if dir := os.Getenv("GOCOVERDIR"); dir != "" && covered.read(dir) == nil {
		kept.Covered = covered.ImportPaths
		for i, fragment := range covered.MetaFileFragments {
			if err := cache.LinkOrCopy(fragment, filepath.Join(into, fragmentName(i))); err != nil {
				return err
			}
		}
	}
	return cache.Seal(into, kept)
}

func dropFolder(parent, packageDir string) string {
	return filepath.Join(parent, digest.Of(packageDir).String())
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

func (e *Run) borrow(dir string) (*built, error) {
	b := &built{}
	entry, err := cache.ReadEntry(dir, &b.manifest)
	if err == nil {
		b.dir, err = entry.Borrow(e.Cache)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}
