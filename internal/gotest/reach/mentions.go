package reach

import (
	"go/ast"
	"go/token"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// readBody records what a declaration refers to. It ignores scopes, so a local name
// that shadows a package-level one only makes the declaration reach more.
func (s *summarizer) readBody(d *Decl, decl ast.Node) {
	mentions := map[string]bool{}
	words := map[string]bool{}
	arguments := map[ast.Expr][]ast.Expr{}
	var locals map[string]bool
	access := func(node ast.Expr, imported, name string) {
		readsNothing := imported == "os" && name == "OpenFile" && len(arguments[node]) > 1 && onlyWrites(arguments[node][1])
		for _, p := range primitivesNamed(imported, name) {
			if readsNothing && p.resource == file {
				continue
			}
			found := Access{
				Resource: p.resource,
				Unlogged: p.unlogged,
				Searches: p.searches,
				Link:     p.link,
				Name:     Expr{Op: literal, Text: p.fixed},
			}
			if p.fixed == "" {
				if locals == nil {
					locals = localNames(decl)
				}
				found.Name = s.argument(p, arguments[node], locals)
			}
			d.Accesses = append(d.Accesses, found)
		}
	}
	var visit func(ast.Node) bool
	visit = func(node ast.Node) bool {
		switch n := node.(type) {
		case *ast.CommentGroup:
			return false
		case *ast.CallExpr:
			arguments[n.Fun] = n.Args
			s.readJoin(n)
		case *ast.BasicLit:
			s.readLiteral(n, words)
			if n.Kind == token.STRING && strings.HasSuffix(n.Value[:len(n.Value)-1], ".go") {
				d.NamesGoFile = true
			}
		case *ast.Ident:
			mentions[n.Name] = true
			for name, imported := range s.primitives {
				if name[0] == '.' {
					access(n, imported, n.Name)
				}
			}
		case *ast.SelectorExpr:
			qualifier, named := n.X.(*ast.Ident)
			if named && s.primitives[qualifier.Name] != "" {
				access(n, s.primitives[qualifier.Name], n.Sel.Name)
			} else {
				access(n, anyReceiver, n.Sel.Name)
			}
			if named {
				mentions[qualifier.Name+"."+n.Sel.Name] = true
			} else {
				mentions["."+n.Sel.Name] = true
				ast.Inspect(n.X, visit)
			}
			return false
		}
		return true
	}
	ast.Inspect(decl, visit)
	d.Mentions = joinSorted(mentions)
	d.Words = joinSorted(words)
}

// onlyWrites reports whether the flags of os.OpenFile keep the caller from learning what the file held.
func onlyWrites(flags ast.Expr) bool {
	set := map[string]bool{}
	var gather func(ast.Expr)
	gather = func(flags ast.Expr) {
		if both, ok := flags.(*ast.BinaryExpr); ok && both.Op == token.OR {
			gather(both.X)
			gather(both.Y)
		} else if flag, ok := flags.(*ast.SelectorExpr); ok {
			set[flag.Sel.Name] = true
		}
	}
	gather(flags)
	return set["O_CREATE"] && (set["O_WRONLY"] || set["O_TRUNC"])
}

func joinSorted(set map[string]bool) string { return strings.Join(slices.Sorted(maps.Keys(set)), " ") }

var (
	variableLike = regexp.MustCompile(`^[A-Z][A-Z0-9]+$|\b[A-Z][A-Z0-9]*_[A-Z0-9_]+\b|\$\{?[A-Z]\w*`)
	fileLike     = regexp.MustCompile(`^[\w./\\-]*[./][\w.-]*[a-zA-Z]\w*$`)
)

func (s *summarizer) readLiteral(literal *ast.BasicLit, words map[string]bool) {
	const longest = 2000
	if literal.Kind != token.STRING || len(literal.Value) > longest {
		return
	}
	text, _ := strconv.Unquote(literal.Value)
	if strings.ContainsAny(text, "_$") || strings.ToUpper(text) == text {
		for _, word := range variableLike.FindAllString(text, -1) {
			words[strings.TrimLeft(word, "${")] = true
		}
	}
	if strings.ContainsAny(text, "./") && !strings.Contains(text, " ") && fileLike.MatchString(text) {
		s.Literals = append(s.Literals, text)
	}
}

// readJoin adds the literal start of a joined path to the file's Literals.
func (s *summarizer) readJoin(call *ast.CallExpr) {
	if !s.isJoin(call, nil) {
		return
	}
	var start []string
	for _, arg := range call.Args {
		part := s.fold(arg, nil)
		if part.Op != literal {
			break
		}
		start = append(start, part.Text)
	}
	if len(start) > 0 {
		s.Literals = append(s.Literals, path.Join(start...))
	}
}

func (s *summarizer) isJoin(call *ast.CallExpr, locals map[string]bool) bool {
	qualifier, function, _ := strings.Cut(s.fold(call.Fun, locals).Text, ".")
	imported := s.primitives[qualifier]
	return function == "Join" && (imported == "path" || imported == "path/filepath")
}

// localNames returns every name that is declared inside a declaration.
func localNames(decl ast.Node) map[string]bool {
	locals := map[string]bool{}
	declare := func(names ...ast.Expr) {
		for _, name := range names {
			if ident, ok := name.(*ast.Ident); ok {
				locals[ident.Name] = true
			}
		}
	}
	ast.Inspect(decl, func(node ast.Node) bool {
		var names []*ast.Ident
		switch n := node.(type) {
		case *ast.Field:
			names = n.Names
		case *ast.ValueSpec:
			names = n.Names
		case *ast.AssignStmt:
			declare(n.Lhs...)
		case *ast.RangeStmt:
			declare(n.Key, n.Value)
		}
		for _, name := range names {
			declare(name)
		}
		return true
	})
	return locals
}

// Op is the operation that produces an Expr's string.
type Op uint8

const (
	computed Op = iota // only running the code would tell
	literal            // Text
	named              // the constant that Text mentions
	concatenation
	joinedPath
)

// Expr is a string expression, as far as it can be known from the source.
type Expr struct {
	Op   Op
	Text string
	Args []Expr
}

func (s *summarizer) argument(p primitive, args []ast.Expr, locals map[string]bool) Expr {
	if p.argument < 0 || p.argument >= len(args) || (p.variadic && len(args) > p.argument+1) {
		return Expr{}
	}
	return s.fold(args[p.argument], locals)
}

func (s *summarizer) fold(expr ast.Expr, locals map[string]bool) Expr {
	combine := func(op Op, parts ...ast.Expr) Expr {
		combined := Expr{Op: op}
		for _, part := range parts {
			folded := s.fold(part, locals)
			if folded.Op == computed {
				return Expr{}
			}
			combined.Args = append(combined.Args, folded)
		}
		return combined
	}
	switch e := ast.Unparen(expr).(type) {
	case *ast.BasicLit:
		// Long strings are data, and would only bloat the summary.
		if text, err := strconv.Unquote(e.Value); err == nil && e.Kind == token.STRING && len(text) < 300 {
			return Expr{Op: literal, Text: text}
		}
	case *ast.Ident:
		if !locals[e.Name] && e.Name != "iota" {
			return Expr{Op: named, Text: e.Name}
		}
	case *ast.SelectorExpr:
		if qualifier, ok := e.X.(*ast.Ident); ok && !locals[qualifier.Name] {
			return Expr{Op: named, Text: qualifier.Name + "." + e.Sel.Name}
		}
	case *ast.BinaryExpr:
		if e.Op == token.ADD {
			return combine(concatenation, e.X, e.Y)
		}
	case *ast.CallExpr:
		if s.isJoin(e, locals) && !e.Ellipsis.IsValid() {
			return combine(joinedPath, e.Args...)
		}
	}
	return Expr{}
}

func (s *summarizer) notePrimitives(imported Import) {
	if _, listed := primitives[imported.Path]; !listed {
		return
	}
	switch imported.Name {
	case "":
		s.primitives[path.Base(imported.Path)] = imported.Path
	case ".":
		s.primitives["."+imported.Path] = imported.Path
	default:
		s.primitives[imported.Name] = imported.Path
	}
}
