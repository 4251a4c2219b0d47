// Package handover is what go test -exec starts in place of each test binary. Taking
// the binary at the moment go test would run it gives the very binary of go test,
// vetted and without debug data, one package at a time.
package handover

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/hardlink"
)

// Command is the hidden first argument. A directory follows it, and then the binary and its flags.
const Command = "__keep-test-binary"

// Main does the work of Command, given the arguments that follow it.
func Main(args []string) error {
	if len(args) < 2 {
		return errors.New(Command + " is for go test -exec to call")
	}
	into := Dir(args[0], os.Getenv("PWD"))
	if err := Take(args[1], into); err != nil {
		return err
	}
	return takeCoverMeta(os.Getenv("GOCOVERDIR"), into)
}

// Dir returns where a package's binary is left.
func Dir(parent, packageDir string) string {
	return filepath.Join(parent, digest.Of(packageDir).String())
}

// Take links a test binary into a new directory.
func Take(binary, into string) error {
	// This fails if two packages ever get one directory.
	if err := os.Mkdir(into, 0o777); err != nil {
		return err
	}
	return hardlink.OrCopy(binary, filepath.Join(into, filepath.Base(binary)))
}

// coverMeta is how go test tells a binary of every package under -coverpkg. It names
// files in the go command's work directory, so those are kept with the binary.
type coverMeta struct{ ImportPaths, MetaFileFragments []string }

const coverMetaName = "metafiles.txt"

func fragmentName(i int) string { return fmt.Sprint("covmeta-", i) }

// readCoverMeta returns an empty list if there is none.
func readCoverMeta(dir string) (meta coverMeta, err error) {
	data, err := os.ReadFile(filepath.Join(dir, coverMetaName))
	if errors.Is(err, os.ErrNotExist) {
		return meta, nil
	}
	if err != nil {
		return meta, err
	}
	return meta, json.Unmarshal(data, &meta)
}

func takeCoverMeta(from, into string) error {
	if from == "" {
		return nil
	}
	meta, err := readCoverMeta(from)
	if err != nil || len(meta.ImportPaths) == 0 {
		return err
	}
	for i, fragment := range meta.MetaFileFragments {
		if err := hardlink.OrCopy(fragment, filepath.Join(into, fragmentName(i))); err != nil {
			return err
		}
	}
	return hardlink.OrCopy(filepath.Join(from, coverMetaName), filepath.Join(into, coverMetaName))
}

// RestoreCoverMeta prepares a process's GOCOVERDIR as go test would, from the directory of its binary.
func RestoreCoverMeta(binaryDir, coverDir string) error {
	meta, err := readCoverMeta(binaryDir)
	if err != nil || len(meta.ImportPaths) == 0 {
		return err
	}
	for i := range meta.MetaFileFragments {
		meta.MetaFileFragments[i] = filepath.Join(binaryDir, fragmentName(i))
	}
	data, err := json.Marshal(meta)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(coverDir, coverMetaName), data, 0o666)
}
