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
	// newInputs holds what Include was last given, until Next takes it.
	newInputs chan []string

	// dirs are the watched directories, and known the files that count.
	dirs  map[string]fs.FileInfo
	known map[string]content
	// pending are changes that were found before their events had stopped.
	pending []Change
	// ignored holds the other files in those directories.
	ignored map[string]bool
	// inputs holds the files and directories from Include, and aboveInputs the directories that lead to them.
	inputs, aboveInputs map[string]bool
}

type content struct {
	digest digest.Digest
	// info says whether the file has to be read again. It is nil for a link.
	info fs.FileInfo
	// source is kept for a Go file, since package reach compares the old content with the new.
	source []byte
}

// NewFiles starts watching. Close the result.
func NewFiles(ctx context.Context, root string, isOutput func(string) bool) (*Files, error) {
	notifier, err := fsnotify.NewBufferedWatcher(1024)
	if err != nil {
		return nil, explain(err)
	}
	f := &Files{
		root:      root,
		isOutput:  isOutput,
		notifier:  notifier,
		add:       notifier.Add,
		newInputs: make(chan []string, 1),
		known:     map[string]content{},
	}
	if _, err := f.rescan(ctx, nil); err != nil {
		f.Close()
		return nil, err
	}
	return f, nil
}

// Include makes some files count, and those in some directories, though git ignores them or they
// look like logs. It is for what tests are known to read, and replaces the paths of the last call.
func (f *Files) Include(paths []string) {
	select {
	case <-f.newInputs:
	default:
	}
	f.newInputs <- paths
}

// adopt starts to follow the paths from Include. A file that only now counts has not changed.
func (f *Files) adopt(ctx context.Context, paths []string) ([]Change, error) {
	inputs := map[string]bool{}
	above := map[string]bool{}
	for _, path := range paths {
		inputs[path] = true
		for dir := filepath.Dir(path); repo.Contains(f.root, dir) && !above[dir]; dir = filepath.Dir(dir) {
			above[dir] = true
		}
	}
	if maps.Equal(inputs, f.inputs) {
		return nil, nil
	}
	// Real changes are collected first, so that none is lost among the new files.
	changes, err := f.rescan(ctx, nil)
	if err != nil {
		return nil, err
	}
	f.inputs = inputs
	f.aboveInputs = above
	later, err := f.rescan(ctx, nil)
	later = slices.DeleteFunc(later, func(c Change) bool { return !c.Existed && f.isInput(c.Path) })
	return append(changes, later...), err
}

func (f *Files) isInput(path string) bool { return f.inputs[path] || f.inputs[filepath.Dir(path)] }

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
			if path := filepath.Clean(event.Name); f.mayMatter(path) && !f.isStillIgnored(path) {
				if _, again := touched[path]; !again || isSource(path) {
					settled = time.After(debounce)
				}
				touched[path] = time.Now()
			}
		case paths := <-f.newInputs:
			changes, err := f.adopt(ctx, paths)
			f.pending = append(f.pending, changes...)
			if err != nil {
				return nil, err
			}
			settled = time.After(debounce)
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
	return !editorFile.MatchString(filepath.Base(path)) && (f.isInput(path) || !f.isOutput(path))
}

// isStillIgnored spares a rescan for each write to a file that the last one left out.
func (f *Files) isStillIgnored(path string) bool {
	if !f.ignored[path] {
		return false
	}
	info, err := os.Lstat(path)
	return err != nil || !info.IsDir()
}

// examine rereads the touched files that it knows. Any other path may be a directory or
// an ignored file, and only a rescan can tell. lost says that events were lost.
func (f *Files) examine(ctx context.Context, touched map[string]time.Time, lost bool) (changes []Change, err error) {
	needsRescan := lost
	for path := range touched {
		_, known := f.known[path]
		info, err := os.Lstat(path)
		isNew := err == nil && (!known || info.IsDir())
		if isNew || f.dirs[path] != nil || filepath.Base(path) == ".gitignore" {
			needsRescan = true
		}
	}
	if needsRescan {
		changes, err = f.rescan(ctx, touched)
	} else {
		changes = f.update(slices.Collect(maps.Keys(touched)), touched)
	}
	changes = append(f.pending, changes...)
	f.pending = nil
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

// rescan watches every directory that can matter, and looks at every file. It lists again
// after each new watch, since a file created just before the watch has no event.
func (f *Files) rescan(ctx context.Context, touched map[string]time.Time) ([]Change, error) {
	listed, err := repo.List(ctx, f.root, f.root, func(dir *repo.Directory) bool {
		return f.inputs[dir.Dir] || f.aboveInputs[dir.Dir] || f.isRelevant(dir)
	})
	if err != nil {
		return nil, err
	}
	listed = slices.DeleteFunc(listed, func(dir *repo.Directory) bool { return dir.Skipped || dir.Err != nil })
	addedWatch, err := f.watchOnly(listed)
	if err != nil {
		return nil, err
	}
	if addedWatch {
		return f.rescan(ctx, touched)
	}
	paths := slices.Collect(maps.Keys(f.known))
	f.ignored = map[string]bool{}
	for _, dir := range listed {
		for _, file := range dir.Files {
			name := file.Name()
			path := filepath.Join(dir.Dir, name)
			// Of what git ignores, only generated code, settings and known inputs count.
			counts := !dir.Ignores(name) || isSource(name) || strings.HasPrefix(name, ".env") || f.isInput(path)
			switch _, known := f.known[path]; {
			case known:
			case counts && f.mayMatter(path):
				paths = append(paths, path)
			default:
				f.ignored[path] = true
			}
		}
	}
	return f.update(paths, touched), nil
}

func (f *Files) isRelevant(dir *repo.Directory) bool {
	holdsGo := slices.ContainsFunc(dir.Files, func(file fs.DirEntry) bool { return filepath.Ext(file.Name()) == ".go" })
	mayBeEdited := !dir.Ignored() || (holdsGo && !dir.IsHidden())
	return mayBeEdited && !dir.IsForeign() && !f.isOutput(dir.Dir)
}

// watchOnly makes these the watched directories, and reports whether any is new.
func (f *Files) watchOnly(listed []*repo.Directory) (added bool, err error) {
	dirs := map[string]fs.FileInfo{}
	for _, dir := range listed {
		if info, err := os.Stat(dir.Dir); err == nil {
			dirs[dir.Dir] = info
		}
	}
	// A watch follows its directory through a rename, and keeps the old name. So it has to go
	// before the directory is added under its new one. The system may have removed it already.
	for dir, before := range f.dirs {
		if now := dirs[dir]; now == nil || !os.SameFile(before, now) {
			_ = f.notifier.Remove(dir)
			delete(f.dirs, dir)
		}
	}
	for dir := range dirs {
		// A directory that was replaced can have the old one's name and inode, but needs a new watch.
		err := f.add(dir)
		if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, fs.ErrPermission) {
			return false, explain(err)
		}
		added = added || f.dirs[dir] == nil
	}
	f.dirs = dirs
	return added, nil
}

// update reads the files that were touched or look different, and returns those that have changed.
func (f *Files) update(paths []string, touched map[string]time.Time) (changes []Change) {
	slices.Sort(paths)
	for _, path := range paths {
		before, existed := f.known[path]
		if _, hadEvent := touched[path]; !hadEvent && looksTheSame(path, before.info) {
			continue
		}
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

func looksTheSame(path string, before fs.FileInfo) bool {
	now, err := os.Lstat(path)
	if before == nil || err != nil || !os.SameFile(before, now) {
		return false
	}
	return before.Size() == now.Size() && before.Mode() == now.Mode() && before.ModTime().Equal(now.ModTime())
}

// largestRead is the size above which a file is compared by size and modification time, not content.
const largestRead = 4 << 20

// read covers where a link points, even if that is a directory or nothing.
func read(path string) (c content, exists bool) {
	target, _ := os.Readlink(path)
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		if target == "" {
			return c, false
		}
		return content{digest: digest.Of(target)}, true
	}
	if target == "" {
		c.info = info
	}
	isGo := filepath.Ext(path) == ".go"
	if info.Size() > largestRead && !isGo {
		c.digest = digest.Of(target, info.Mode().String(), info.ModTime().String(), fmt.Sprint(info.Size()))
		return c, true
	}
	data, err := os.ReadFile(path)
	c.digest = digest.Bytes(data).With(target, info.Mode().String())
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
