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

// Snapshot is the repository and the machine as one run sees them.
type Snapshot struct {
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
func (w *Snapshot) Holds(ctx context.Context, recorded []Input, env []string) bool {
	return !slices.ContainsFunc(recorded, func(input Input) bool {
		return w.digest(ctx, input.Kind, input.Name, env) != input.Digest
	})
}

func (w *Snapshot) digest(ctx context.Context, kind Kind, name string, env []string) string {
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

func (w *Snapshot) absolute(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(w.Root, name)
}

func (w *Snapshot) relative(path string) string {
	if name, err := filepath.Rel(w.Root, path); err == nil && repo.Contains(w.Root, path) {
		return name
	}
	return path
}

// largestForeign is the size up to which a file outside the repository is read.
const largestForeign = 16 << 20

// pathDigest leaves modification times out, so that a fresh checkout matches.
func (w *Snapshot) pathDigest(path string, kind Kind) string {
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

func (w *Snapshot) filesOf(ctx context.Context, kind Kind, dir string) []string {
	if kind == tree {
		return w.list(ctx, dir, true)
	}
	w.listOnce.Do(func() { w.listed = w.list(ctx, w.Root, false) })
	return slices.DeleteFunc(slices.Clone(w.listed), func(file string) bool {
		return repo.Prose(file) || strings.HasSuffix(file, ".go") != (kind == repoCode)
	})
}

func (w *Snapshot) list(ctx context.Context, dir string, ignoredToo bool) (files []string) {
	folders, _ := repo.List(ctx, w.Root, dir, func(f *repo.Folder) bool { return ignoredToo || !f.Ignored() })
	for _, folder := range folders {
		for _, file := range folder.Files {
			if path := filepath.Join(folder.Dir, file.Name()); (ignoredToo || !folder.Ignores(file.Name())) && !w.IsOutput(path) {
				files = append(files, path)
			}
		}
	}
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
