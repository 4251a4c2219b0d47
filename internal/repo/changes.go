package repo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/fault"
)

// DefaultRef represents the repository's main branch.
const DefaultRef = "default-branch"

var mainBranches = []string{"origin/HEAD", "origin/main", "origin/master", "main", "master"}

// Changes is the difference between the work tree and a merge base.
type Changes struct {
	Ref, Base string
	// Files are absolute: committed, uncommitted, untracked and deleted alike.
	Files []string
	// Outputs are the changed files that were left out of Files, such as logs and reports.
	Outputs []string

	top, realTop     string
	changed, ignored map[string]bool
	// before holds the earlier content of files, for a set that does not come from git.
	before map[string][]byte
}

// EditsSince returns the set of some edited files, given what each held before.
// That is nil for one that was not there, or is not Go.
func EditsSince(root string, before map[string][]byte) *Changes {
	changes := &Changes{Files: slices.Sorted(maps.Keys(before)), top: root, changed: map[string]bool{}, before: before}
	for file := range before {
		changes.changed[file] = true
	}
	changes.realTop, _ = filepath.EvalSymlinks(root)
	return changes
}

// Since returns what has changed from the merge base of ref and HEAD.
func Since(ctx context.Context, root, ref string, leaveOut func(file string) bool) (*Changes, error) {
	up, err := git(ctx, root, "rev-parse", "--show-cdup")
	if errors.Is(err, exec.ErrNotFound) {
		return nil, fault.Environment("--changed needs git, which is not on PATH; install it")
	} else if err != nil {
		return nil, fault.Usage("--changed needs a git checkout, and git finds none at %s: %w", root, err)
	}
	top := filepath.Join(root, strings.TrimSpace(up))
	ref, err = resolveRef(ctx, top, ref)
	if err != nil {
		return nil, err
	}
	base, err := git(ctx, top, "merge-base", "--end-of-options", ref, "HEAD")
	if err != nil {
		return nil, fault.Usage(
			"--changed: %s and HEAD have no merge base here; in a shallow clone, run git fetch --unshallow", ref)
	}
	changes := &Changes{Ref: ref, Base: strings.TrimSpace(base), top: top, changed: map[string]bool{}}
	// Without rename detection a moved file counts at both of its paths.
	tracked, err := Files(ctx, top,
		"diff", "-z", "--name-only", "--no-renames", "--ignore-submodules=none", changes.Base, "--")
	if err != nil {
		return nil, err
	}
	untracked, err := Files(ctx, top, "ls-files", "-z", "--others", "--exclude-standard")
	for _, file := range slices.Concat(tracked, untracked) {
		if leaveOut(file) {
			changes.Outputs = append(changes.Outputs, file)
			continue
		}
		changes.Files = append(changes.Files, file)
		changes.changed[file] = true
	}
	changes.realTop, _ = filepath.EvalSymlinks(top)
	changes.ignored = newCheckout(ctx, top).ignored()
	return changes, err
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

// Covers reports whether a path may differ from the base: it has changed, lies in a
// submodule that has, or is ignored, so that git cannot say.
func (c *Changes) Covers(path string) bool {
	if Contains(c.realTop, path) {
		path = c.top + path[len(c.realTop):]
	}
	for ; Contains(c.top, path) && path != c.top; path = filepath.Dir(path) {
		if c.changed[path] || c.ignored[path] {
			return true
		}
	}
	return false
}

// Has reports whether a file, or the one that it links to, is among the Files.
func (c *Changes) Has(file string) bool {
	real, err := filepath.EvalSymlinks(file)
	return c.changed[file] || (err == nil && Contains(c.realTop, real) && c.changed[c.top+real[len(c.realTop):]])
}

// Within reports whether a directory above path has changed as a whole, as a submodule does.
func (c *Changes) Within(path string) bool {
	return slices.ContainsFunc(c.Files, func(changed string) bool { return changed != path && Contains(changed, path) })
}

// ReadBase calls found with the content of each of the files that the base had.
func (c *Changes) ReadBase(ctx context.Context, files []string, found func(file string, content []byte)) error {
	if c.before != nil {
		for _, file := range files {
			if content := c.before[file]; content != nil {
				found(file, content)
			}
		}
		return nil
	}
	var request bytes.Buffer
	for _, file := range files {
		// Git reads one name on each line. No file with a newline in its name can be built.
		fmt.Fprintf(&request, "%s:%s\n", c.Base, strings.ReplaceAll(Rel(c.top, file), "\n", " "))
	}
	var answer bytes.Buffer
	cmd := exec.CommandContext(ctx, "git", "cat-file", "--batch")
	cmd.Dir = c.top
	cmd.Stdin = &request
	cmd.Stdout = &answer
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("--changed: git cannot read %s: %w", c.Base, err)
	}
	for _, file := range files {
		header, _ := answer.ReadString('\n')
		var id, kind string
		var size int
		if _, err := fmt.Sscan(header, &id, &kind, &size); err == nil && !strings.HasSuffix(header, " missing\n") {
			content := answer.Next(size + 1)
			if kind == "blob" {
				found(file, bytes.TrimSuffix(content, []byte("\n")))
			}
		}
	}
	return nil
}
