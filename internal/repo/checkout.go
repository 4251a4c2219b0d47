package repo

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/proc"
)

// checkout asks git about the root, or about a checkout nested in it.
type checkout struct {
	top     string
	lsFiles func(args ...string) ([]string, error)
	// ignored holds the ignored files and the topmost ignored directories. It is nil
	// where git cannot say: with no git, no checkout, or one that ignores everything in top.
	ignored func() map[string]bool
}

func newCheckout(ctx context.Context, top string) *checkout {
	c := &checkout{top: top, lsFiles: func(args ...string) ([]string, error) {
		// A git hook sets these for its own checkout, which need not be this one.
		env := slices.DeleteFunc(os.Environ(), func(pair string) bool {
			name, _, _ := strings.Cut(pair, "=")
			return name == "GIT_DIR" || name == "GIT_WORK_TREE" || name == "GIT_INDEX_FILE"
		})
		args = append([]string{"git", "-c", "core.fsmonitor=false", "--literal-pathspecs", "ls-files", "-z"}, args...)
		return listedBy(ctx, proc.Command{Args: args, Dir: top, Env: env})
	}}
	c.ignored = sync.OnceValue(func() map[string]bool {
		paths, err := c.lsFiles("--others", "--ignored", "--exclude-standard", "--directory")
		debuglog.Dropped(err, "asking git what it ignores", "dir", top)
		ignored := map[string]bool{}
		for _, path := range paths {
			// A directory that is listed before its content only happens to hold nothing else.
			ignored[path] = true
			ignored[filepath.Dir(path)] = false
		}
		// A home directory kept in git commonly ignores every file, or every directory.
		isRootIgnored := slices.Contains(paths, top) ||
			ignored[filepath.Join(top, config.FileName)] ||
			ignored[filepath.Join(top, "go.mod")]
		if err != nil || (isRootIgnored && !c.isInGit()) {
			return nil
		}
		return ignored
	})
	return c
}

// isInGit reports whether top is the top level of a checkout, or an outer one tracks some of it.
func (c *checkout) isInGit() bool {
	if _, err := os.Lstat(filepath.Join(c.top, ".git")); err == nil {
		return true
	}
	tracked, _ := c.lsFiles()
	return len(tracked) > 0
}

// Top returns the top directory of the git checkout that root is part of, or else root.
func Top(ctx context.Context, root string) string {
	for dir := root; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Lstat(filepath.Join(dir, ".git")); err != nil {
			continue
		}
		// A home directory that is kept in git, and ignores the rest, is no monorepo.
		if dir == root || newCheckout(ctx, root).belongsTo(dir) {
			return dir
		}
		break
	}
	return root
}

func (c *checkout) belongsTo(top string) bool {
	home, _ := os.UserHomeDir()
	return c.isInGit() || (top != home && c.ignored() != nil)
}

// disowns reports whether a checkout nested in this one is not part of it.
func (c *checkout) disowns(dir string) bool {
	// A directory outside git owns all the checkouts in it.
	if !c.isInGit() {
		return false
	}
	// Only a linked worktree's git directory has a commondir. Git can add one as if it were a submodule.
	link, _ := os.ReadFile(filepath.Join(dir, ".git"))
	if gitDir, ok := strings.CutPrefix(strings.TrimSpace(string(link)), "gitdir: "); ok {
		if _, err := os.Stat(filepath.Join(Abs(dir, gitDir), "commondir")); err == nil {
			return true
		}
	}
	tracked, err := c.lsFiles("--", Rel(c.top, dir))
	return err == nil && len(tracked) == 0
}
