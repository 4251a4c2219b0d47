package check

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/repo/source"
)

// container is a container spec in a manifest.
type container struct {
	node *yaml.Node
	// variables has the line that sets each variable.
	variables map[string]int
	// skipped says that only tests with skip: true use it.
	skipped bool
	// partial says that it is a patch, which need not repeat what is there.
	partial bool
}

func (c container) command() []string {
	var words []string
	for _, word := range source.Items(c.node, "command") {
		words = append(words, source.Scalar(word))
	}
	if word := source.Scalar(c.node, "command"); word != "" {
		words = append(words, word)
	}
	// Chainsaw evaluates text in parentheses, so the program is unknown until run time.
	if len(words) > 0 && strings.HasPrefix(words[0], "(") {
		return nil
	}
	return words
}

func (c container) commandLine() int {
	for pair := range slices.Chunk(c.node.Content, 2) {
		if pair[0].Value == "command" {
			return pair[0].Line
		}
	}
	return source.Value(c.node, "command").Line
}

func (c container) mounts() []string {
	var paths []string
	for _, mount := range source.Items(c.node, "volumeMounts") {
		paths = append(paths, path.Clean(source.Scalar(mount, "mountPath")))
	}
	return paths
}

// use is how a Chainsaw test uses a piece of YAML.
type use struct{ expected, partial, skipped bool }

// within returns how the value of a key is used.
func (u use) within(key string) use {
	switch key {
	case "assert", "error", "expect", "check", "delete":
		u.expected = true
	case "patch":
		u.partial = true
	}
	return u
}

// suiteIndex records how the Chainsaw tests use the files that they refer to.
type suiteIndex struct {
	uses map[string][]use
	// skipped says, for each directory with tests, whether all of them are skipped.
	skipped map[string]bool
	// keys has the keys of each directory's ConfigMaps and Secrets, by KIND/NAME.
	keys map[string]func() map[string][]string
}

func isChainsawTest(document *yaml.Node) bool {
	return source.Scalar(document, "kind") == "Test" &&
		strings.HasPrefix(source.Scalar(document, "apiVersion"), "chainsaw.kyverno.io/")
}

func chainsawTests(file *source.File) []*yaml.Node {
	documents, _ := file.YAML()
	return slices.DeleteFunc(documents, func(document *yaml.Node) bool { return !isChainsawTest(document) })
}

func isSkippedTest(document *yaml.Node) bool {
	return isChainsawTest(document) && strings.EqualFold(source.Scalar(document, "spec", "skip"), "true")
}

func newSuiteIndex(r *repository) *suiteIndex {
	index := &suiteIndex{map[string][]use{}, map[string]bool{}, map[string]func() map[string][]string{}}
	for dir, files := range r.byDir {
		index.keys[dir] = sync.OnceValue(func() map[string][]string { return dataKeys(files) })
	}
	suites, err := r.suites()
	debuglog.Dropped(err, "find the Chainsaw suites") // The suite-list rule reports it.
	for _, suite := range suites {
		file := source.NewFile(r.config.Root, suite.File())
		tests := chainsawTests(file)
		index.skipped[suite.Dir] = len(tests) > 0
		for _, document := range tests {
			index.skipped[suite.Dir] = index.skipped[suite.Dir] && isSkippedTest(document)
			walkUses(document, use{skipped: isSkippedTest(document)}, func(key string, value *yaml.Node, how use) {
				if key == "file" {
					name := path.Join(file.Dir(), source.Scalar(value))
					index.uses[name] = append(index.uses[name], how)
				}
			})
		}
	}
	return index
}

func walkUses(node *yaml.Node, how use, visit func(key string, value *yaml.Node, how use)) {
	source.WalkYAML(node, func(key string, value *yaml.Node) bool {
		visit(key, value, how)
		walkUses(value, how.within(key), visit)
		return false
	})
}

var expectationFile = regexp.MustCompile(`^\d\d-(assert|errors?)\b`)

// useOf returns the strongest use that any test makes of a file.
func (x *suiteIndex) useOf(file *source.File) use {
	uses := x.uses[file.Path]
	if len(uses) == 0 {
		dir := file.Dir()
		for dir != "." {
			if _, isSuite := x.skipped[dir]; isSuite {
				break
			}
			dir = path.Dir(dir)
		}
		return use{expected: expectationFile.MatchString(file.Name()), skipped: x.skipped[dir]}
	}
	strongest := use{true, true, true}
	for _, how := range uses {
		if !how.expected {
			strongest = use{false, strongest.partial && how.partial, strongest.skipped && how.skipped}
		}
	}
	return strongest
}

// containersIn leaves out what a test only asserts, since that starts nothing.
func (x *suiteIndex) containersIn(file *source.File, documents []*yaml.Node) []container {
	var found []container
	for _, document := range documents {
		whole := x.useOf(file)
		whole.skipped = whole.skipped || isSkippedTest(document)
		walkUses(document, whole, func(key string, value *yaml.Node, how use) {
			if how.expected || !slices.Contains([]string{"containers", "initContainers", "ephemeralContainers"}, key) {
				return
			}
			for _, item := range source.Items(value) {
				if node := source.Value(item); node.Kind == yaml.MappingNode {
					found = append(found, container{node, x.variables(file, node), how.skipped, how.partial})
				}
			}
		})
	}
	return found
}

func (x *suiteIndex) variables(file *source.File, container *yaml.Node) map[string]int {
	lines := map[string]int{}
	for _, from := range source.Items(container, "envFrom") {
		for field, kind := range map[string]string{"configMapRef": "ConfigMap", "secretRef": "Secret"} {
			for _, key := range x.keys[file.Dir()]()[kind+"/"+source.Scalar(from, field, "name")] {
				lines[source.Scalar(from, "prefix")+key] = from.Line
			}
		}
	}
	for _, variable := range source.Items(container, "env") {
		lines[source.Scalar(variable, "name")] = variable.Line
	}
	return lines
}

func dataKeys(files []*source.File) map[string][]string {
	keys := map[string][]string{}
	collect := func(_ string, object *yaml.Node) bool {
		if name := source.Scalar(object, "metadata", "name"); name != "" {
			name = source.Scalar(object, "kind") + "/" + name
			for _, field := range []string{"data", "stringData"} {
				source.WalkYAML(source.Value(object, field), func(key string, _ *yaml.Node) bool {
					keys[name] = append(keys[name], key)
					return false
				})
			}
		}
		return true
	}
	for _, file := range source.Where(files, func(file *source.File) bool { return file.Language() == source.YAML }) {
		documents, _ := file.YAML()
		for _, document := range documents {
			collect("", document)
			source.WalkYAML(document, collect)
		}
	}
	return keys
}
