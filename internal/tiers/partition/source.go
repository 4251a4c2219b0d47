package partition

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
)

// SourceOf identifies the source under root, so that shards of different source
// are not merged. isOutput tells the reports and logs that runs leave there.
func SourceOf(ctx context.Context, root string, isOutput func(file string) bool) *result.Source {
	commit, files, err := uncommitted(ctx, root)
	if err != nil {
		files = codeBelow(root)
	}
	files = slices.DeleteFunc(files, isOutput)
	slices.Sort(files)
	source := &result.Source{Commit: commit}
	if len(files) == 0 {
		return source
	}
	const mostNamed = 10
	hash := sha256.New()
	for i, file := range files {
		fmt.Fprintf(hash, "%q %s\n", repo.Rel(root, file), contentDigest(file))
		if commit != "" && i < mostNamed {
			source.Files = append(source.Files, repo.Rel(root, file))
		}
	}
	source.Changes = fmt.Sprintf("%x", hash.Sum(nil)[:8])
	return source
}

// uncommitted returns HEAD and the files that differ from it.
func uncommitted(ctx context.Context, root string) (commit string, files []string, err error) {
	var out strings.Builder
	args := []string{"git", "rev-parse", "HEAD", "--show-cdup"}
	if err := proc.Check(ctx, proc.Command{Args: args, Dir: root, Stdout: &out}); err != nil {
		return "", nil, err
	}
	commit, up, _ := strings.Cut(out.String(), "\n")
	top := filepath.Join(root, strings.TrimSpace(up))
	files, err = repo.Files(ctx, top, "diff", "-z", "--name-only", "--no-renames", "HEAD", "--")
	if err != nil {
		return "", nil, err
	}
	_, untracked, err := listSource(ctx, root)
	if err != nil {
		return "", nil, err
	}
	return commit, append(files, untracked...), nil
}

// SourceFiles returns the files under root that SourceOf takes for source, committed or not.
func SourceFiles(ctx context.Context, root string, isOutput func(file string) bool) []string {
	tracked, untracked, err := listSource(ctx, root)
	if err != nil || len(tracked) == 0 {
		return slices.DeleteFunc(codeBelow(root), isOutput)
	}
	return append(tracked, slices.DeleteFunc(untracked, isOutput)...)
}

// listSource asks git for the files under root. CI jobs drop files of their own in a checkout, so an
// untracked one counts only if it is code or test data, or lies in a subdirectory beside tracked code.
func listSource(ctx context.Context, root string) (tracked, untracked []string, err error) {
	tracked, err = repo.Files(ctx, root, "ls-files", "-z")
	if err != nil {
		return nil, nil, err
	}
	holdsCode := map[string]bool{}
	for _, file := range tracked {
		if dir := filepath.Dir(file); dir != root && isCode(file) {
			holdsCode[dir] = true
		}
	}
	others, err := repo.Files(ctx, root, "ls-files", "-z", "--others", "--exclude-standard")
	for _, file := range others {
		name := repo.Rel(root, file)
		if (isCode(file) || repo.InTestdata(name) || holdsCode[filepath.Dir(file)]) &&
			!slices.ContainsFunc(strings.Split(path.Dir(name), "/"), isToolDir) {
			untracked = append(untracked, file)
		}
	}
	return tracked, untracked, err
}

// codeBelow replaces git where there is no checkout, as in an image.
func codeBelow(root string) (files []string) {
	_ = filepath.WalkDir(root+string(filepath.Separator), func(file string, entry fs.DirEntry, err error) error {
		switch name := repo.Rel(root, file); {
		case err != nil || name == ".":
		case entry.IsDir() && isToolDir(entry.Name()):
			return filepath.SkipDir
		case !entry.IsDir() && (isCode(file) || repo.InTestdata(name)):
			files = append(files, file)
		}
		return nil
	})
	return files
}

var codeExtensions = strings.Fields(
	".go .mod .sum .s .c .cc .cpp .h .sh .bash .bats .py .js .mjs .cjs .jsx .ts .tsx .sql .proto")

func isCode(file string) bool {
	name := filepath.Base(file)
	return (slices.Contains(codeExtensions, filepath.Ext(name)) && name != "go.work.sum") ||
		name == "go.work" || name == "plextest.yaml" || strings.HasPrefix(name, "chainsaw-test.")
}

// isToolDir tells where caches and installed packages are kept, and Playwright's results.
func isToolDir(name string) bool {
	hidden := name != "." && strings.HasPrefix(name, ".")
	return hidden || name == "node_modules" || name == "playwright-report" || name == "test-results"
}

func contentDigest(file string) string {
	// Opening a pipe could block.
	if info, err := os.Stat(file); err != nil || !info.Mode().IsRegular() {
		return "none"
	}
	opened, err := os.Open(file)
	if err != nil {
		return "unreadable"
	}
	defer opened.Close()
	hash := sha256.New()
	_, _ = io.Copy(hash, opened)
	return fmt.Sprintf("%x", hash.Sum(nil))
}
