package repo

import (
	"context"
	"errors"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/runner"
)

// DefaultRef stands for the repository's main branch.
const DefaultRef = "default-branch"

var mainBranches = []string{"origin/HEAD", "origin/main", "origin/master", "main", "master"}

// Set is the difference between the work tree and a merge base.
type Set struct {
	Ref, Base string
	// Files are absolute: committed, uncommitted, untracked and deleted alike.
	Files []string
}

// Since returns what has changed from the merge base of ref and HEAD.
func Since(ctx context.Context, root, ref string) (*Set, error) {
	up, err := git(ctx, root, "rev-parse", "--show-cdup")
	if errors.Is(err, exec.ErrNotFound) {
		return nil, fault.Environment("--changed needs git, which is not on PATH; install it")
	} else if err != nil {
		return nil, fault.Usage("--changed needs a git checkout, and git finds none at %s: %w", root, err)
	}
	top := filepath.Join(root, strings.TrimSpace(up))
	if ref, err = resolveRef(ctx, top, ref); err != nil {
		return nil, err
	}
	base, err := git(ctx, top, "merge-base", "--end-of-options", ref, "HEAD")
	if err != nil {
		return nil, fault.Usage("--changed: %s and HEAD have no merge base here; in a shallow clone, run git fetch --unshallow", ref)
	}
	set := &Set{Ref: ref, Base: strings.TrimSpace(base)}
	// Without rename detection a moved file counts at both of its places.
	tracked, err := Files(ctx, top, "diff", "-z", "--name-only", "--no-renames", "--ignore-submodules=none", set.Base, "--")
	if err != nil {
		return nil, err
	}
	untracked, err := Files(ctx, top, "ls-files", "-z", "--others", "--exclude-standard")
	set.Files = slices.Concat(tracked, untracked)
	return set, err
}

func resolveRef(ctx context.Context, top, ref string) (string, error) {
	candidates := []string{ref}
	if ref == DefaultRef {
		candidates = mainBranches
	}
	for _, candidate := range candidates {
		if _, err := git(ctx, top, "rev-parse", "--verify", "--end-of-options", candidate+"^{commit}"); err == nil {
			return candidate, nil
		}
	}
	return "", fault.Usage("--changed: git knows no %s; fetch it, or name another with --changed=REF",
		strings.Join(candidates, " or "))
}

// Files runs a git command that lists files with -z, and makes them absolute.
func Files(ctx context.Context, dir string, args ...string) ([]string, error) {
	return listedBy(ctx, runner.Command{Args: append([]string{"git"}, args...), Dir: dir})
}

func listedBy(ctx context.Context, command runner.Command) (files []string, err error) {
	var listed strings.Builder
	command.Stdout = &listed
	err = runner.Check(ctx, command)
	for name := range strings.SplitSeq(listed.String(), "\x00") {
		if name != "" {
			files = append(files, Abs(command.Dir, name))
		}
	}
	return files, err
}

func git(ctx context.Context, dir string, args ...string) (string, error) {
	var stdout strings.Builder
	err := runner.Check(ctx, runner.Command{Args: append([]string{"git"}, args...), Dir: dir, Stdout: &stdout})
	return stdout.String(), err
}

// Prose reports whether a file is documentation, which affects no test that
// does not name it.
func Prose(file string) bool {
	if InTestdata(file) {
		return false
	}
	switch name := strings.ToLower(filepath.Base(file)); filepath.Ext(name) {
	case ".md", ".markdown", ".rst", ".adoc":
		return true
	default:
		return slices.Contains([]string{"license", "licence", "notice", "authors", "codeowners", "readme", "changelog"},
			strings.TrimSuffix(name, ".txt"))
	}
}

// InTestdata reports whether a file lies below a folder named testdata.
func InTestdata(file string) bool { return strings.Contains("/"+filepath.ToSlash(file), "/testdata/") }
