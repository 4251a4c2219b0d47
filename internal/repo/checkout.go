package repo

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/plextest/plextest/internal/runner"
)

// checkout asks git about the root, or about a checkout nested in it.
type checkout struct {
	top     string
	lsFiles func(args ...string) ([]string, error)
	// ignored holds the ignored files and the topmost ignored folders. It is nil
	// where git cannot say: with no git, no checkout, or one that ignores all of top.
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
		return listedBy(ctx, runner.Command{Args: args, Dir: top, Env: env})
	}}
	c.ignored = sync.OnceValue(func() map[string]bool {
		paths, err := c.lsFiles("--others", "--ignored", "--exclude-standard", "--directory")
		ignored := map[string]bool{}
		for _, path := range paths {
			// A folder that is listed before its content only happens to hold nothing else.
			ignored[path], ignored[filepath.Dir(path)] = true, false
		}
		if err != nil || ignored[top] {
			return nil
		}
		return ignored
	})
	return c
}

// disowns reports whether a checkout nested in this one is no part of it.
func (c *checkout) disowns(dir string) bool {
	// Only a linked worktree's git folder has a commondir. Git can add one as if it were a submodule.
	link, _ := os.ReadFile(filepath.Join(dir, ".git"))
	if gitDir, ok := strings.CutPrefix(strings.TrimSpace(string(link)), "gitdir: "); ok {
		_, err := os.Stat(filepath.Join(Abs(dir, gitDir), "commondir"))
		if _, notTop := os.Lstat(filepath.Join(c.top, ".git")); err == nil && (notTop == nil || c.ignored() != nil) {
			return true
		}
	}
	tracked, err := c.lsFiles("--", Rel(c.top, dir))
	return err == nil && len(tracked) == 0 && c.ignored() != nil
}
