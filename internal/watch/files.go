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
	// At is when the system told of it.
	At time.Time
}

// quiet is how long a save, or a branch switch, has to be over.
const quiet = 25 * time.Millisecond

// Files follows the content of a repository's files.
type Files struct {
	root     string
	isOutput func(path string) bool
	notifier *fsnotify.Watcher
	// add is the notifier's Add.
	add func(dir string) error

	folders map[string]bool
	known   map[string]content
}

type content struct {
	digest digest.Digest
	// source is kept for a Go file, since reach compares it with what it becomes.
	source []byte
}

// Follow starts watching. Close the result.
func Follow(ctx context.Context, root string, isOutput func(string) bool) (*Files, error) {
	notifier, err := fsnotify.NewBufferedWatcher(1024)
	if err != nil {
		return nil, explain(err)
	}
	f := &Files{root: root, isOutput: isOutput, notifier: notifier, add: notifier.Add, folders: map[string]bool{}, known: map[string]content{}}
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

// Next waits until some files have changed and all is quiet again.
func (f *Files) Next(ctx context.Context) ([]Change, error) {
	touched, lost := map[string]time.Time{}, false
	var settled <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case event := <-f.notifier.Events:
			// A log that is being written must not put the quiet off for ever.
			if path := filepath.Clean(event.Name); f.mayMatter(path) {
				if _, again := touched[path]; !again || isSource(path) {
					settled = time.After(quiet)
				}
				touched[path] = time.Now()
			}
		case <-f.notifier.Errors: //nolint:errcheck // Any error means that events were lost.
			lost, settled = true, time.After(quiet)
		case <-settled:
			changes, err := f.examine(ctx, touched, lost)
			if len(changes) > 0 || err != nil {
				return changes, err
			}
			touched, lost = map[string]time.Time{}, false
		}
	}
}

// editorFile matches the swap, backup and lock files of editors.
var editorFile = regexp.MustCompile(`^\..*\.sw[a-z]$|~$|^\.#|^#.*#$|___jb_\w+___$|^\.DS_Store$|^\.git$`)

func (f *Files) mayMatter(path string) bool {
	return !editorFile.MatchString(filepath.Base(path)) && !f.isOutput(path)
}

// examine reads the touched files that it knows. Anything else may be a folder, or
// be ignored, which takes a new listing to tell.
func (f *Files) examine(ctx context.Context, touched map[string]time.Time, lost bool) (changes []Change, err error) {
	for path := range touched {
		_, known := f.known[path]
		info, missing := os.Lstat(path)
		lost = lost || f.folders[path] || filepath.Base(path) == ".gitignore" || missing == nil && (!known || info.IsDir())
	}
	if lost {
		changes, err = f.rescan(ctx)
	} else {
		changes = f.update(slices.Collect(maps.Keys(touched)))
	}
	for i, change := range changes {
		changes[i].At = touched[change.Path]
		// A file in a new folder has no event of its own.
		for path := change.Path; changes[i].At.IsZero() && path != filepath.Dir(path); path = filepath.Dir(path) {
			changes[i].At = touched[path]
		}
		if changes[i].At.IsZero() {
			changes[i].At = time.Now()
		}
	}
	return changes, err
}

// rescan watches every folder that can matter, and reads every file. It lists again
// after each new watch, since a file made just before that would never be told of.
func (f *Files) rescan(ctx context.Context) ([]Change, error) {
	listed, err := repo.List(ctx, f.root, f.root, func(folder *repo.Folder) bool {
		holdsGo := slices.ContainsFunc(folder.Files, func(file fs.DirEntry) bool { return filepath.Ext(file.Name()) == ".go" })
		return !folder.IsForeign() && !f.isOutput(folder.Dir) && (!folder.Ignored() || holdsGo && !folder.IsHidden())
	})
	if err != nil {
		return nil, err
	}
	folders, present, isNew := map[string]bool{}, map[string]bool{}, false
	for _, folder := range listed {
		if folder.Skipped || folder.Err != nil {
			continue
		}
		// A folder that was replaced has the old one's name, and needs a new watch all the same.
		if err := f.add(folder.Dir); err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) {
			return nil, explain(err)
		}
		folders[folder.Dir], isNew = true, isNew || !f.folders[folder.Dir]
		for _, file := range folder.Files {
			// Of what git ignores, only generated code and settings count.
			name := file.Name()
			if path := filepath.Join(folder.Dir, name); f.mayMatter(path) && (!folder.Ignores(name) || isSource(name) || strings.HasPrefix(name, ".env")) {
				present[path] = true
			}
		}
	}
	if f.folders = folders; isNew {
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
		if f.known[path] = now; !exists {
			delete(f.known, path)
		}
		if now.digest != before.digest {
			changes = append(changes, Change{Path: path, Existed: existed, Before: before.source, Gone: !exists})
		}
	}
	return changes
}

// largestRead is the size above which a file counts by its size and time.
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
	if c.digest = digest.Bytes(data).With(info.Mode().String()); isGo {
		c.source = data
	}
	return c, err == nil
}

// isSource reports whether people write a file of this name, and tests hardly ever.
func isSource(path string) bool {
	name := filepath.Base(path)
	return !repo.InTestdata(path) &&
		(slices.Contains([]string{".go", ".sh", ".bats", ".c", ".h", ".s"}, filepath.Ext(name)) || slices.Contains([]string{"go.mod", "go.work", config.FileName}, name))
}
