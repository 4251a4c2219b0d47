package repo

import (
	"context"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/proc"
)

// Files runs a git command that lists files with -z, and makes them absolute.
func Files(ctx context.Context, dir string, args ...string) ([]string, error) {
	return listedBy(ctx, proc.Command{Args: append([]string{"git"}, args...), Dir: dir})
}

func listedBy(ctx context.Context, command proc.Command) (files []string, err error) {
	var listed strings.Builder
	command.Stdout = &listed
	err = proc.Check(ctx, command)
	for name := range strings.SplitSeq(listed.String(), "\x00") {
		if name != "" {
			files = append(files, Abs(command.Dir, name))
		}
	}
	return files, err
}

func git(ctx context.Context, dir string, args ...string) (string, error) {
	var stdout strings.Builder
	err := proc.Check(ctx, proc.Command{Args: append([]string{"git"}, args...), Dir: dir, Stdout: &stdout})
	return stdout.String(), err
}

// IsDocumentation reports whether a file is documentation, which affects no test that
// does not refer to it.
func IsDocumentation(file string) bool {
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

// InTestdata reports whether a file lies below a directory named testdata.
func InTestdata(file string) bool { return strings.Contains("/"+filepath.ToSlash(file), "/testdata/") }
