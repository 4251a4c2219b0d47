package main

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// The edits in this file change something other than a file's content. Each sets subject.change.

func changeMode(s *subject) string {
	info, err := os.Stat(s.path)
	if err != nil {
		return ""
	}
	bits := []fs.FileMode{0o111, 0o044, 0o222}[s.IntN(3)]
	mode := info.Mode().Perm() ^ bits
	s.change = func() error { return os.Chmod(s.path, mode) }
	s.undo = func() error { return os.Chmod(s.path, info.Mode()) }
	s.unseenByGit = bits != 0o111
	return "changing its mode to " + mode.String()
}

// pointLink puts a link to a neighbour in place of a file, or points a link elsewhere.
func pointLink(s *subject) string {
	entries, _ := os.ReadDir(filepath.Dir(s.path))
	before, _ := os.Readlink(s.path)
	entries = slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return e.Name() == s.name || e.Name() == before })
	if len(entries) == 0 {
		return ""
	}
	target := entries[s.IntN(len(entries))].Name()
	s.change = func() error { return errors.Join(os.Remove(s.path), os.Symlink(target, s.path)) }
	return "linking it to " + target
}

func addNeighbour(s *subject) string {
	name := "edit" + []string{filepath.Ext(s.name), ".log"}[s.IntN(2)]
	s.change = func() error { return os.WriteFile(filepath.Join(filepath.Dir(s.path), name), []byte("\x00"), 0o666) }
	return "adding " + name + " beside it"
}

func addEmptyDirectory(s *subject) string {
	dir := filepath.Join(filepath.Dir(s.path), "edit")
	s.change = func() error { return os.Mkdir(dir, 0o777) }
	s.undo = func() error { return os.Remove(dir) }
	s.unseenByGit = true
	return "adding an empty directory beside it"
}

func moveDirectory(s *subject) string {
	dir := filepath.Dir(s.path)
	for _, needed := range []string{"go.mod", ".git"} {
		if _, err := os.Stat(filepath.Join(dir, needed)); err == nil {
			return ""
		}
	}
	if s.IntN(2) == 0 {
		s.change = func() error { return os.RemoveAll(dir) }
		return "deleting its directory"
	}
	s.change = func() error { return os.Rename(dir, dir+"2") }
	return "renaming its directory"
}

// moveDataAboveRoot moves the first directory of test data to the top of the checkout, and
// leaves a link. The module is then part of a monorepo, and depends on files beside it.
func (o *oracle) moveDataAboveRoot() error {
	return filepath.WalkDir(o.dir(), func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.IsDir() || !isDataDirectory(entry.Name()) {
			return err
		}
		moved := filepath.Join(o.top(), entry.Name())
		target, err := filepath.Rel(filepath.Dir(path), moved)
		if err != nil {
			return err
		}
		if err := errors.Join(os.Rename(path, moved), os.Symlink(target, path)); err != nil {
			return err
		}
		return fs.SkipAll
	})
}

func isDataDirectory(name string) bool {
	return name == "testdata" || strings.HasSuffix(name, "fixtures")
}
