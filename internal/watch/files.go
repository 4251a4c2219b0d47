// Package watch runs tests again whenever a save changes the repository.
package watch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/fsnotify/fsnotify"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
)

// Change is a file whose content is no longer what it was.
type Change struct {
	Path string
	// Existed says that there was a file before. Before is its content, if it is Go.
	Existed bool
	Before  []byte
	// Gone says that there is none now.
	Gone bool
	// At is when the system reported the change.
	At time.Time
}

// debounce is how long there must be no event before a save, or a branch switch, counts as complete.
const debounce = 25 * time.Millisecond

// Files watches the content of a repository's files.
type Files struct {
	root     string
	isOutput func(path string) bool
	notifier *fsnotify.Watcher
	// add is the notifier's Add.
	add func(dir string) error

	dirs  map[string]bool
	known map[string]content
}

type content struct {
	digest digest.Digest
	// source is kept for a Go file, since package reach compares the old content with the new.
	source []byte
}

// Follow starts watching. Close the result.
func Follow(ctx context.Context, root string, isOutput func(string) bool) (*Files, error) {
	notifier, err := fsnotify.NewBufferedWatcher(1024)
	if err != nil {
		return nil, explain(err)
	}
	f := &Files{
		root:     root,
		isOutput: isOutput,
		notifier: notifier,
		add:      notifier.Add,
		dirs:     map[string]bool{},
		known:    map[string]content{},
	}
	if _, err := f.rescan(ctx); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Close ends the watching.
func (f *Files) Close() { _ = f.notifier.Close() }

func explain(err error) error {
	cure := "raise the limit with sysctl fs.inotify.max_user_watches=524288, or name large folders in cache.ignore_files"
	switch {
	case errors.Is(err, syscall.EMFILE):
		cure = "raise ulimit -n or, on Linux, sysctl fs.inotify.max_user_instances; or close other programs that watch files"
	case !errors.Is(err, syscall.ENOSPC):
		return fault.Environment("cannot watch the files: %w", err)
	}
	return fault.WithCure(fault.Environment("the system has run out of file watches"), cure)
}

// Next waits until some files have changed and the events have stopped.
func (f *Files) Next(ctx context.Context) ([]Change, error) {
	touched := map[string]time.Time{}
	lost := false
	var settled <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case event := <-f.notifier.Events:
			// A log that is written continuously must not restart the timer forever.
			if path := filepath.Clean(event.Name); f.mayMatter(path) {
				if _, again := touched[path]; !again || isSource(path) {
					settled = time.After(debounce)
				}
				touched[path] = time.Now()
			}
		case <-f.notifier.Errors: //nolint:errcheck // Any error means that events were lost.
			lost = true
			settled = time.After(debounce)
		case <-settled:
			changes, err := f.examine(ctx, touched, lost)
			if len(changes) > 0 || err != nil {
				return changes, err
			}
			touched = map[string]time.Time{}
			lost = false
		}
	}
}

// editorFile matches the swap, backup and lock files of editors.
var editorFile = regexp.MustCompile(`^\..*\.sw[a-z]$|~$|^\.#|^#.*#$|___jb_\w+___$|^\.DS_Store$|^\.git$`)

func (f *Files) mayMatter(path string) bool {
	return !editorFile.MatchString(filepath.Base(path)) && !f.isOutput(path)
}

// examine rereads the touched files that it knows. Any other path may be a directory or
// an ignored file, and only a rescan can tell. lost says that events were lost.
func (f *Files) examine(ctx context.Context, touched map[string]time.Time, lost bool) (changes []Change, err error) {
	needsRescan := lost
	for path := range touched {
		_, known := f.known[path]
		info, err := os.Lstat(path)
		isNew := err == nil && (!known || info.IsDir())
		if isNew || f.dirs[path] || filepath.Base(path) == ".gitignore" {
			needsRescan = true
		}
	}
	if needsRescan {
		changes, err = f.rescan(ctx)
	} else {
		changes = f.update(slices.Collect(maps.Keys(touched)))
	}
	for i, change := range changes {
		changes[i].At = touched[change.Path]
		// A file in a new directory has no event of its own.
		for path := change.Path; changes[i].At.IsZero() && path != filepath.Dir(path); path = filepath.Dir(path) {
			changes[i].At = touched[path]
		}
		if changes[i].At.IsZero() {
			changes[i].At = time.Now()
		}
	}
	return changes, err
}

// rescan watches every directory that can matter, and reads every file. It lists again
// after each new watch, since a file created just before the watch has no event.
func (f *Files) rescan(ctx context.Context) ([]Change, error) {
	listed, err := repo.List(ctx, f.root, f.root, func(dir *repo.Folder) bool {
		holdsGo := slices.ContainsFunc(dir.Files, func(file fs.DirEntry) bool {
			return filepath.Ext(file.Name()) == ".go"
		})
		relevant := !dir.Ignored() || (holdsGo && !dir.IsHidden())
		return !dir.IsForeign() && !f.isOutput(dir.Dir) && relevant
	})
	if err != nil {
		return nil, err
	}
	dirs := map[string]bool{}
	present := map[string]bool{}
	addedWatch := false
	for _, dir := range listed {
		if dir.Skipped || dir.Err != nil {
			continue
		}
		// A directory that was replaced has the old one's name, but needs a new watch.
		err := f.add(dir.Dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) {
			return nil, explain(err)
		}
		dirs[dir.Dir] = true
		addedWatch = addedWatch || !f.dirs[dir.Dir]
		for _, file := range dir.Files {
			name := file.Name()
			path := filepath.Join(dir.Dir, name)
			// Of what git ignores, only generated code and settings count.
			if f.mayMatter(path) && (!dir.Ignores(name) || isSource(name) || strings.HasPrefix(name, ".env")) {
				present[path] = true
			}
		}
	}
	f.dirs = dirs
	if addedWatch {
		return f.rescan(ctx)
	}
	for path := range f.known {
		present[path] = true
	}
	return f.update(slices.Collect(maps.Keys(present))), nil
}

func (f *Files) update(paths []string) (changes []Change) {
	slices.Sort(paths)
	for _, path := range paths {
		before, existed := f.known[path]
		now, exists := read(path)
		f.known[path] = now
		if !exists {
			delete(f.known, path)
		}
		if now.digest != before.digest {
			changes = append(changes, Change{Path: path, Existed: existed, Before: before.source, Gone: !exists})
		}
	}
	return changes
}

// largestRead is the size above which a file is compared by size and modification time, not content.
const largestRead = 4 << 20

func read(path string) (c content, exists bool) {
	info, err := os.Stat(path)
	isGo := filepath.Ext(path) == ".go"
	switch {
	case err != nil || !info.Mode().IsRegular():
		return c, false
	case info.Size() > largestRead && !isGo:
		return content{digest: digest.Of(info.ModTime().String(), fmt.Sprint(info.Size()))}, true
	}
	data, err := os.ReadFile(path)
	c.digest = digest.Bytes(data).With(info.Mode().String())
	if isGo {
		c.source = data
	}
	return c, err == nil
}

// isSource reports whether path is a kind of file that people edit and tests rarely write.
func isSource(path string) bool {
	name := filepath.Base(path)
	hasSourceExtension := slices.Contains([]string{".go", ".sh", ".bats", ".c", ".h", ".s"}, filepath.Ext(name))
	isProjectFile := slices.Contains([]string{"go.mod", "go.work", config.FileName, config.LocalFileName}, name)
	return !repo.InTestdata(path) && (hasSourceExtension || isProjectFile)
}
