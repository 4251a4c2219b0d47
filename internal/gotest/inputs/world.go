// Package inputs works out what a passing test run depended on besides its
// binary, and whether all of that is still the same.
package inputs

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/plextest/plextest/internal/repo"
)

// Kind says what was observed.
type Kind string

const (
	variable    Kind = "variable"
	environment Kind = "environment"
	opened      Kind = "open"
	examined    Kind = "stat"
	tree        Kind = "tree"
	repoData    Kind = "repository data" // every file but Go source and prose
	repoCode    Kind = "repository code"
)

// Input is one observation. Values are only ever stored as digests.
type Input struct {
	Kind Kind `json:"kind"`
	// Name is relative to the root for a path inside it.
	Name   string `json:"name,omitempty"`
	Digest string `json:"digest"`
}

// World is the repository and the machine as one run sees them.
type World struct {
	Root string
	// Since is a moment before anything was compiled or run.
	Since time.Time
	// IsOutput reports the files that plextest itself writes.
	IsOutput func(path string) bool

	digests, sources sync.Map
	listOnce         sync.Once
	listed           []string
}

// Holds reports whether every input is as it was recorded.
func (w *World) Holds(ctx context.Context, recorded []Input, env []string) bool {
	return !slices.ContainsFunc(recorded, func(input Input) bool {
		return w.digest(ctx, input.Kind, input.Name, env) != input.Digest
	})
}

func (w *World) digest(ctx context.Context, kind Kind, name string, env []string) string {
	switch kind {
	case variable:
		value, set := lookUp(env, name)
		return sum(fmt.Sprint(set, value))
	case environment:
		return sum(strings.Join(lasting(env), "\x00"))
	}
	compute, _ := w.digests.LoadOrStore(Input{Kind: kind, Name: name}, sync.OnceValue(func() string {
		path := w.absolute(name)
		if kind == opened || kind == examined {
			return w.pathDigest(path, kind)
		}
		hash := sha256.New()
		for _, file := range w.filesOf(ctx, kind, path) {
			fmt.Fprintf(hash, "%q %s\n", w.relative(file), w.digest(ctx, examined, w.relative(file), nil))
		}
		return fmt.Sprintf("%x", hash.Sum(nil)[:16])
	}))
	return compute.(func() string)()
}

func sum(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text)))[:32] }

func (w *World) absolute(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(w.Root, name)
}

func (w *World) relative(path string) string {
	if name, err := filepath.Rel(w.Root, path); err == nil && repo.Contains(w.Root, path) {
		return name
	}
	return path
}

// largestForeign is the size up to which a file outside the repository is read.
const largestForeign = 16 << 20

// pathDigest leaves modification times out, so that a fresh checkout matches.
func (w *World) pathDigest(path string, kind Kind) string {
	link, _ := os.Readlink(path)
	info, err := os.Stat(path)
	if err != nil {
		return sum(fmt.Sprint("missing", link, errors.Is(err, fs.ErrPermission)))
	}
	hash := sha256.New()
	fmt.Fprintln(hash, link, info.Mode())
	switch {
	case info.IsDir() && kind == opened:
		entries, err := os.ReadDir(path)
		fmt.Fprintln(hash, err == nil)
		for _, entry := range entries {
			if info, err := entry.Info(); err == nil && !w.IsOutput(filepath.Join(path, entry.Name())) {
				fmt.Fprintf(hash, "%q %v %d\n", entry.Name(), info.Mode(), regularSize(info))
			}
		}
	case !info.Mode().IsRegular():
	case repo.Contains(w.Root, path), kind == opened && info.Size() <= largestForeign:
		fmt.Fprintln(hash, copyFile(hash, path) == nil)
	default:
		fmt.Fprintln(hash, info.Size(), info.ModTime().UnixNano())
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:16])
}

func regularSize(info fs.FileInfo) int64 {
	if info.Mode().IsRegular() {
		return info.Size()
	}
	return 0
}

func copyFile(to io.Writer, path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = io.Copy(to, file)
	return err
}

func (w *World) filesOf(ctx context.Context, kind Kind, dir string) []string {
	if kind == tree {
		return w.walk(dir)
	}
	w.listOnce.Do(func() {
		listed, err := repo.Files(ctx, w.Root, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
		if err != nil || len(listed) == 0 {
			listed = []string{w.Root}
		}
		for _, path := range listed {
			// git lists a submodule or a nested checkout as one folder.
			if info, err := os.Lstat(path); err == nil && info.IsDir() {
				w.listed = append(w.listed, w.walk(path)...)
			} else if !w.IsOutput(path) {
				w.listed = append(w.listed, path)
			}
		}
		slices.Sort(w.listed)
	})
	return slices.DeleteFunc(slices.Clone(w.listed), func(file string) bool {
		return repo.Prose(file) || strings.HasSuffix(file, ".go") != (kind == repoCode)
	})
}

func (w *World) walk(dir string) []string {
	var files []string
	_ = filepath.WalkDir(dir+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "node_modules"):
			return filepath.SkipDir
		case !entry.IsDir() && !w.IsOutput(path):
			files = append(files, path)
		}
		return nil
	})
	return files
}

// ChangedSince reports whether a file has changed, or is gone, since a moment.
func ChangedSince(path string, since time.Time) bool {
	changed, err := changeTime(path)
	// Some file systems keep only every other second.
	if changed.Nanosecond() == 0 {
		changed = changed.Add(2 * time.Second)
	}
	return err != nil || !changed.Before(since)
}
