package gotest

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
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
	if err := errors.Join(os.Mkdir(into, 0o777), linkOrCopy(binary, filepath.Join(into, kept.Binary))); err != nil {
		return err
	}
	// Under -coverpkg go test describes the covered packages in files of its work folder.
	var covered coverMetaFiles
	if dir := os.Getenv("GOCOVERDIR"); dir != "" && readJSON(filepath.Join(dir, coverMetaFilesName), &covered) == nil {
		kept.Covered = covered.ImportPaths
		for i, fragment := range covered.MetaFileFragments {
			if err := linkOrCopy(fragment, filepath.Join(into, fragmentName(i))); err != nil {
				return err
			}
		}
	}
	return kept.write(into)
}

func dropFolder(parent, packageDir string) string { return filepath.Join(parent, digestOf(packageDir)) }

func fragmentName(i int) string { return fmt.Sprint("covmeta-", i) }

const manifestName = "manifest.json"

// manifest describes a cache entry for a package that built and passed vet.
type manifest struct {
	// Binary is empty for a package without test files.
	Binary string `json:"binary,omitempty"`
	// Covered holds the import path of each coverage fragment.
	Covered []string `json:"covered,omitempty"`
	// Profile is the coverage, all zeros, of a package without test files.
	Profile string `json:"profile,omitempty"`
	// Sizes holds every file of the entry, so that a damaged one is noticed.
	Sizes map[string]int64 `json:"sizes"`
}

func (m *manifest) write(dir string) (err error) {
	if m.Sizes, err = sizesIn(dir); err != nil {
		return err
	}
	return writeJSON(filepath.Join(dir, manifestName), m)
}

// built is a manifest whose files this run holds in a folder of its own, where
// no eviction can reach them.
type built struct {
	manifest
	dir string
}

// borrow links an entry's files into the run's scratch space.
func (e *Run) borrow(entry string) (*built, error) {
	b := &built{}
	err := readJSON(filepath.Join(entry, manifestName), &b.manifest)
	if err != nil || len(b.Sizes) == 0 {
		return b, err
	}
	if b.dir, err = e.Cache.Scratch(); err != nil {
		return nil, err
	}
	return b, linkAll(entry, b.dir, b.Sizes)
}

func sizesIn(dir string) (map[string]int64, error) {
	entries, err := os.ReadDir(dir)
	sizes := map[string]int64{}
	for _, entry := range entries {
		info, err := entry.Info()
		if err != nil {
			return nil, err
		}
		sizes[entry.Name()] = info.Size()
	}
	return sizes, err
}

func linkAll(from, to string, sizes map[string]int64) error {
	for name, size := range sizes {
		if err := linkOrCopy(filepath.Join(from, name), filepath.Join(to, name)); err != nil {
			return err
		}
		if info, err := os.Stat(filepath.Join(to, name)); err != nil || info.Size() != size {
			return fmt.Errorf("%s is damaged", filepath.Join(from, name))
		}
	}
	return nil
}

func linkOrCopy(from, to string) error {
	if os.Link(from, to) == nil {
		return nil
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	copied, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o777)
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, source)
	return errors.Join(err, copied.Close())
}

func readJSON(path string, into any) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, into)
}

func writeJSON(path string, value any) error {
	data, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o666)
}
