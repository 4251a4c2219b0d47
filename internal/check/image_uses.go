package check

import (
	"go/ast"
	"go/token"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
	"mvdan.cc/sh/v3/syntax"

	"github.com/plextest/plextest/internal/docker/dockerfile"
	"github.com/plextest/plextest/internal/repo/source"
)

// imageUse is text that appears where an image reference is expected.
type imageUse struct {
	text string
	line int
}

func imageUses(p *pass, file *source.File) []imageUse {
	text, err := file.Text()
	if !p.readable(file, err) {
		return nil
	}
	switch file.Language() {
	case source.YAML:
		return imagesInYAML(p.documents(file), file.Path == p.configPath)
	case source.Make:
		return imagesInMakefile(text)
	case source.Dockerfile:
		if parsed, err := dockerfile.Parse(text, nil); p.readable(file, err) {
			return imagesInDockerfile(parsed)
		}
	case source.Go:
		if whole, err := file.Go(); p.readable(file, err) {
			return imagesInGo(whole)
		}
	case source.Shell:
		if script, err := file.Shell(); p.readable(file, err) {
			return imagesInShell(script)
		}
	}
	return nil
}

var (
	imageName   = regexp.MustCompile(`(?i)(image|img)s?_?(ref|reference)?$`)
	notImage    = regexp.MustCompile(`(?i)registry|host|addr|digest|label|endpoint|url`)
	pictureFile = regexp.MustCompile(`(?i)\.(png|jpe?g|gif|svg|webp|ico|img|iso|qcow2|tar)$`)
)

// looksLikeImage guesses from a variable's name whether its value is an image. A name that only
// starts with "image" may be imagePostgres or imagePullPolicy, so its value must have a tag.
func looksLikeImage(name, value string) bool {
	if value == "true" || value == "false" || pictureFile.MatchString(value) {
		return false
	}
	if imageName.MatchString(name) || strings.HasSuffix(value, ":latest") {
		return true
	}
	startsWithImage := strings.HasPrefix(strings.ToLower(name), "image")
	return startsWithImage && !notImage.MatchString(name) && strings.Contains(value, ":")
}

func imagesInDockerfile(file *dockerfile.File) (uses []imageUse) {
	for _, image := range file.Images() {
		if !image.Unresolved {
			uses = append(uses, imageUse{image.Name, image.Line})
		}
	}
	return uses
}

func imagesInYAML(documents []*yaml.Node, isConfig bool) []imageUse {
	var uses []imageUse
	visit := func(key string, value *yaml.Node) bool {
		text := source.Scalar(value)
		switch repository := source.Scalar(value, "repository"); {
		case isConfig && key == "check":
			// A gate's image only selects containers; nothing runs it.
			return false
		case key == "uses" && strings.HasPrefix(text, "docker://"):
			uses = append(uses, imageUse{strings.TrimPrefix(text, "docker://"), value.Line})
		case value.Tag == "!!str" && looksLikeImage(key, text):
			uses = append(uses, imageUse{text, value.Line})
		case repository != "" && imageName.MatchString(key):
			// In Helm values, a missing tag usually means the chart's own version.
			if tag := source.Value(value, "tag"); source.Scalar(tag) != "" {
				full := strings.TrimPrefix(source.Scalar(value, "registry")+"/"+repository, "/") + ":" + tag.Value
				full = strings.TrimSuffix(full+"@"+source.Scalar(value, "digest"), "@")
				uses = append(uses, imageUse{full, tag.Line})
			}
		}
		return true
	}
	for _, document := range documents {
		source.WalkYAML(document, visit)
	}
	return uses
}

func imagesInGo(file *source.GoFile) []imageUse {
	var uses []imageUse
	constants := map[string]ast.Expr{}
	note := func(name string, value ast.Expr) {
		values := []ast.Expr{value}
		if list, ok := value.(*ast.CompositeLit); ok && imageName.MatchString(name) {
			values = list.Elts
		}
		for _, value := range values {
			// A constant whose own name suggests an image is checked at its declaration.
			if use, ok := value.(*ast.Ident); ok && looksLikeImage(use.Name, constantText(use, constants, 0)) {
				continue
			}
			if text := constantText(value, constants, 0); looksLikeImage(name, text) {
				uses = append(uses, imageUse{text, file.Line(value.Pos())})
			}
		}
	}
	for _, decl := range file.Decls {
		if general, ok := decl.(*ast.GenDecl); ok && general.Tok == token.CONST {
			for _, spec := range general.Specs {
				declared := spec.(*ast.ValueSpec)
				for i := range min(len(declared.Names), len(declared.Values)) {
					constants[declared.Names[i].Name] = declared.Values[i]
				}
			}
		}
	}
	imports := importsOf(file)
	for node := range ast.Preorder(file.File) {
		switch node := node.(type) {
		case *ast.ValueSpec:
			for i := range min(len(node.Names), len(node.Values)) {
				note(node.Names[i].Name, node.Values[i])
			}
		case *ast.AssignStmt:
			for i := range min(len(node.Lhs), len(node.Rhs)) {
				note(lastName(node.Lhs[i]), node.Rhs[i])
			}
		case *ast.KeyValueExpr:
			note(lastName(node.Key), node.Value)
		case *ast.CallExpr:
			name := lastName(node.Fun)
			inTestcontainers := strings.Contains(imports.qualify(node.Fun), "/testcontainers-go")
			if name == "WithImage" && len(node.Args) == 1 {
				note(name, node.Args[0])
			} else if name == "Run" && len(node.Args) > 1 && inTestcontainers {
				note("image", node.Args[1])
			}
		}
	}
	return uses
}

func lastName(expr ast.Expr) string {
	switch expr := expr.(type) {
	case *ast.Ident:
		return expr.Name
	case *ast.SelectorExpr:
		return expr.Sel.Name
	}
	return ""
}

// constantText evaluates a concatenation of literals and the file's constants. An
// unknown part becomes $, which is not valid in an image reference.
func constantText(expr ast.Expr, constants map[string]ast.Expr, depth int) string {
	const deepest = 8
	switch expr := expr.(type) {
	case *ast.BasicLit:
		if text, err := strconv.Unquote(expr.Value); err == nil && expr.Kind == token.STRING {
			return text
		}
	case *ast.BinaryExpr:
		if expr.Op == token.ADD {
			return constantText(expr.X, constants, depth) + constantText(expr.Y, constants, depth)
		}
	case *ast.Ident:
		if depth < deepest {
			return constantText(constants[expr.Name], constants, depth+1)
		}
	}
	return "$"
}

func imagesInShell(script *syntax.File) []imageUse {
	var uses []imageUse
	syntax.Walk(script, func(node syntax.Node) bool {
		switch node := node.(type) {
		case *syntax.Assign:
			if node.Name != nil && node.Value != nil && looksLikeImage(node.Name.Value, textOf(node.Value.Parts)) {
				uses = append(uses, imageUse{textOf(node.Value.Parts), int(node.Pos().Line())})
			}
		case *syntax.CallExpr:
			if text := imageOfCommand(commandOf(node)); text != "" {
				uses = append(uses, imageUse{text, int(node.Pos().Line())})
			}
		}
		return true
	})
	return uses
}

// switchesOfRun matches the flags of docker run that do not consume the next argument.
var switchesOfRun = regexp.MustCompile(`^(-[ditqP]+|` +
	`--(rm|detach|interactive|tty|init|privileged|read-only|quiet|publish-all|no-healthcheck)|` +
	`--[\w-]+=.*|-\w\W.*)$`)

// imageOfCommand returns the image argument of docker run, create or pull.
func imageOfCommand(words []string) string {
	if len(words) < 3 {
		return ""
	}
	isEngine := words[0] == "docker" || words[0] == "podman"
	if !isEngine || !slices.Contains([]string{"run", "create", "pull"}, words[1]) {
		return ""
	}
	for i := 2; i < len(words); i++ {
		switch {
		case !strings.HasPrefix(words[i], "-"):
			return words[i]
		case !switchesOfRun.MatchString(words[i]):
			i++
		}
	}
	return ""
}

var makeAssignment = regexp.MustCompile(`^(?:(?:export|override) +)?(\w+)\s*(?:\?|:{1,3})?=\s*([^\s#]+)\s*(?:#.*)?$`)

func imagesInMakefile(text string) []imageUse {
	var uses []imageUse
	for i, line := range strings.Split(text, "\n") {
		if match := makeAssignment.FindStringSubmatch(line); match != nil && looksLikeImage(match[1], match[2]) {
			uses = append(uses, imageUse{match[2], i + 1})
		} else if strings.HasPrefix(line, "\t") {
			if recipe, err := source.ParseShell(strings.TrimLeft(line, "\t@+-")); err == nil {
				for _, found := range imagesInShell(recipe) {
					uses = append(uses, imageUse{found.text, i + 1})
				}
			}
		}
	}
	return uses
}

// imageLanguages are those in which imageUses can find an image.
var imageLanguages = []source.Language{source.Dockerfile, source.YAML, source.Go, source.Shell, source.Make}
