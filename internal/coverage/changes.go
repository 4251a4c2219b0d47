package coverage

import (
	"context"
	"go/ast"
	"go/parser"
	"go/token"
	"maps"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
)

// Changes are the lines of Go that differ from a merge base: committed, uncommitted and untracked alike.
type Changes struct {
	root, ref, base string
	// lines is by path from the root.
	lines map[string][]lineRange
}

// lineRange includes both of its ends.
type lineRange struct{ first, last int }

// ChangesSince compares the work tree with the merge base of ref and HEAD.
func ChangesSince(ctx context.Context, root, ref string) (*Changes, error) {
	set, err := repo.Since(ctx, root, ref, func(string) bool { return false })
	if err != nil {
		return nil, err
	}
	var patch strings.Builder
	// Each option undoes something that git's config could change.
	err = proc.Check(ctx, proc.Command{
		Args: []string{
			"git", "diff", "--unified=0", "--inter-hunk-context=0", "--find-renames", "--relative", "--text",
			"--no-color", "--no-ext-diff", "--no-textconv", "--dst-prefix=b/", set.Base, "--", "*.go",
		},
		Dir:    root,
		Stdout: &patch,
	})
	if err != nil {
		return nil, err
	}
	changes := &Changes{root: root, ref: set.Ref, base: set.Base, lines: addedLines(patch.String())}
	untracked, err := repo.Files(ctx, root, "ls-files", "-z", "--others", "--exclude-standard", "--", "*.go")
	for _, file := range untracked {
		changes.lines[repo.Rel(root, file)] = []lineRange{{1, math.MaxInt}}
	}
	return changes, err
}

// Mark gives a pyramid's files their changed statements.
func (c *Changes) Mark(p *result.Pyramid, scope *Scope) error {
	p.Changed = &result.ChangedCoverage{Ref: c.ref, Base: c.base}
	for _, path := range slices.Sorted(maps.Keys(c.lines)) {
		absolute := repo.Abs(c.root, path)
		if strings.HasSuffix(path, "_test.go") || scope.file(absolute) == nil {
			continue
		}
		source, err := os.ReadFile(absolute)
		if err != nil {
			return err
		}
		changed := statementsOn(source, c.lines[path])
		if file := fileAt(p, path); file != nil {
			file.Changed = changed
		} else if len(changed) > 0 {
			p.Changed.Unmeasured = append(p.Changed.Unmeasured, path)
		}
	}
	return nil
}

const longestText = 200

// statementsOn returns the statements that have one of some lines. A file with a
// syntax error has failed its build, and gives those that can be read.
func statementsOn(source []byte, changed []lineRange) (found []result.Statement) {
	files := token.NewFileSet()
	file, _ := parser.ParseFile(files, "", source, parser.SkipObjectResolution)
	lines := strings.Split(string(source), "\n")
	for node := range ast.Preorder(file) {
		for _, statement := range statementsIn(node) {
			own := ownLines(files, statement)
			if len(own) == 0 || !overlap(own, changed) {
				continue
			}
			start := files.PositionFor(statement.Pos(), false)
			text := strings.TrimSpace(lines[start.Line-1])
			found = append(found, result.Statement{
				Line:    start.Line,
				Column:  start.Column,
				EndLine: own[0].last,
				Text:    strings.ToValidUTF8(text[:min(len(text), longestText)], ""),
			})
		}
	}
	slices.SortStableFunc(found, func(a, b result.Statement) int { return a.Line - b.Line })
	return found
}

// statementsIn returns the statements directly below a node that go tool cover counts.
func statementsIn(node ast.Node) []ast.Stmt {
	switch node := node.(type) {
	case *ast.BlockStmt:
		return node.List
	case *ast.CaseClause:
		return node.Body
	case *ast.CommClause:
		return node.Body
	case *ast.LabeledStmt:
		return []ast.Stmt{node.Stmt}
	case *ast.IfStmt:
		if elseIf, ok := node.Else.(*ast.IfStmt); ok {
			return []ast.Stmt{elseIf}
		}
	}
	return nil
}

// ownLines returns a statement's lines, less those of its body and of the functions in it.
func ownLines(files *token.FileSet, statement ast.Stmt) (own []lineRange) {
	switch statement.(type) {
	case *ast.BlockStmt, *ast.CaseClause, *ast.CommClause, *ast.LabeledStmt, *ast.EmptyStmt, *ast.BadStmt:
		return nil
	}
	lineOf := func(pos token.Pos) int { return files.PositionFor(pos, false).Line }
	next := lineOf(statement.Pos())
	ast.Inspect(statement, func(node ast.Node) bool {
		if inner, isIf := node.(*ast.IfStmt); isIf && inner != statement {
			next = lineOf(inner.End()) + 1
			return false
		}
		body, isBody := node.(*ast.BlockStmt)
		if isBody {
			own = append(own, lineRange{next, lineOf(body.Lbrace)})
			next = lineOf(body.Rbrace) + 1
		}
		return !isBody
	})
	own = append(own, lineRange{next, lineOf(statement.End())})
	return slices.DeleteFunc(own, func(r lineRange) bool { return r.first > r.last || r.first < 1 })
}

func overlap(some, others []lineRange) bool {
	return slices.ContainsFunc(some, func(a lineRange) bool {
		return slices.ContainsFunc(others, func(b lineRange) bool { return a.first <= b.last && b.first <= a.last })
	})
}
