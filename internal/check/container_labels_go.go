package check

import (
	"go/ast"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/repo/source"
)

var (
	mentionsEngine = regexp.MustCompile(`(?i)docker|podman|moby`)
	// engineHelper matches the name of a function that passes its arguments on to the docker command.
	engineHelper = regexp.MustCompile(`(?i)^(run|must|exec)?(docker|podman)(cmd|cli|command)?$`)
)

// startsInGo finds the docker command, the Docker SDK and dockertest.
func startsInGo(file *source.GoFile) (starts []containerStart) {
	imports := importsOf(file)
	usesSDK := slices.ContainsFunc(file.Decls, func(decl ast.Decl) bool {
		creates := func(call *ast.CallExpr) bool { return lastName(call.Fun) == "ContainerCreate" }
		return slices.ContainsFunc(callsIn(decl), creates)
	})
	usesDockertest := slices.ContainsFunc(file.Imports, func(spec *ast.ImportSpec) bool {
		return strings.HasPrefix(source.ImportPath(spec), "github.com/ory/dockertest")
	})
	for _, decl := range file.Decls {
		for node := range ast.Preorder(decl) {
			var labels []string
			found := false
			switch node := node.(type) {
			case *ast.CallExpr:
				labels, found = labelsOfCall(node, imports)
				found = found || (usesDockertest && isPoolRun(node))
			case *ast.CompositeLit:
				isConfig := usesSDK && strings.HasSuffix(imports.qualify(node.Type), "/api/types/container.Config")
				found = isConfig || (usesDockertest && lastName(node.Type) == "RunOptions")
				if found {
					labels = labelsOfOptions(node, decl)
				}
			}
			if found {
				starts = append(starts, containerStart{line: file.Line(node.Pos()), labels: labels})
			}
		}
	}
	return starts
}

// isPoolRun recognises dockertest's Pool.Run(repository, tag, env), which takes no labels.
func isPoolRun(call *ast.CallExpr) bool {
	method, ok := call.Fun.(*ast.SelectorExpr)
	if !ok || method.Sel.Name != "Run" || len(call.Args) != 3 {
		return false
	}
	return strings.HasSuffix(strings.ToLower(lastName(method.X)), "pool")
}

// labelsOfCall reads a call that runs docker run, directly or through a helper that is named after it.
func labelsOfCall(call *ast.CallExpr, imports importNames) (labels []string, found bool) {
	var words []string
	for _, arg := range call.Args {
		words = append(words, wordOf(arg))
	}
	if call.Ellipsis.IsValid() {
		// The slice can hold both flags and the image.
		words = append(words, "$")
	}
	if i, starts := programArgument[imports.qualify(call.Fun)]; starts {
		words = words[min(i, len(words)):]
	} else if engineHelper.MatchString(lastName(call.Fun)) {
		// A helper's first arguments are such as t and ctx.
		for len(words) > 0 && strings.HasPrefix(words[0], "$") {
			words = words[1:]
		}
		words = append([]string{"docker"}, words...)
	} else {
		return nil, false
	}
	args, found := argumentsOfRun(words)
	return labelsIn(args), found
}

// wordOf is textOf for Go: a variable or a field becomes $NAME.
func wordOf(expr ast.Expr) string {
	if name := lastName(expr); name != "" {
		return "$" + name
	}
	return constantText(expr, nil, 0)
}

// labelsOfOptions reads the Labels field of a struct literal, which the declaration may also set later.
func labelsOfOptions(options *ast.CompositeLit, within ast.Decl) (labels []string) {
	if definitionsIn(within)["Labels"] != nil {
		return []string{"$"}
	}
	for _, element := range options.Elts {
		field, ok := element.(*ast.KeyValueExpr)
		if !ok || lastName(field.Key) != "Labels" {
			continue
		}
		literal, ok := field.Value.(*ast.CompositeLit)
		if !ok {
			return []string{"$"}
		}
		for _, entry := range literal.Elts {
			if pair, ok := entry.(*ast.KeyValueExpr); ok {
				labels = append(labels, wordOf(pair.Key)+"="+wordOf(pair.Value))
			}
		}
	}
	return labels
}
