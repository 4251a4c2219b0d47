package chainsaw

import (
	"cmp"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/textfile"
)

const apiGroup = "chainsaw.kyverno.io/"

// Test is a Chainsaw test as its source declares it.
type Test struct {
	Name string
	// Dir and File are paths from the repository's root, with slashes.
	Dir, File string
	Line      int
	// Exclusive says that no other test may run beside this one.
	Exclusive bool
	// NeedsKubectl says that a step has an operation that Chainsaw delegates to kubectl.
	NeedsKubectl bool
	// Unreadable says why the file could not be read. The test then represents the whole file.
	Unreadable string

	steps  []step
	labels map[string]string
	// fileName is what the directory's test file is called, or would be.
	fileName string
	// documents is the number of YAML documents that have this test's name.
	documents int
	// earlier is the number of tests in the directories that sort before this test's.
	earlier int
}

type step struct {
	name, file string
	line       int
}

var kubectlOperations = []string{"describe", "events", "get", "podLogs", "proxy", "wait"}

// parseTests returns a file's tests. Those that share a name are merged, since
// Chainsaw cannot be told to run only one of them.
func parseTests(file string, data []byte) []Test {
	var tests []Test
	documents, err := textfile.ParseYAML(string(textfile.Decode(data)))
	if err != nil {
		return []Test{unreadable(file, err)}
	}
	for _, document := range documents {
		test, err := parseTest(file, document)
		if err != nil {
			return []Test{unreadable(file, err)}
		}
		if i := slices.IndexFunc(tests, func(known Test) bool { return known.Name == test.Name }); i >= 0 {
			tests[i].documents++
		} else {
			tests = append(tests, test)
		}
	}
	if len(tests) == 0 {
		return []Test{unreadable(file, errors.New("it holds no test; write one or remove the file"))}
	}
	return tests
}

func parseTest(file string, node *yaml.Node) (Test, error) {
	var manifest struct {
		Kind     string
		Metadata struct {
			Name   string
			Labels map[string]string
		}
		Spec struct {
			Concurrent *bool
			Steps      []yaml.Node
		}
	}
	if err := node.Decode(&manifest); err != nil {
		return Test{}, err
	}
	if manifest.Kind != "Test" || manifest.Metadata.Name == "" {
		return Test{}, fmt.Errorf("line %d: want kind: Test and a metadata.name", node.Line)
	}
	spec := manifest.Spec
	test := Test{
		Name:      manifest.Metadata.Name,
		Dir:       path.Dir(file),
		File:      file,
		Line:      node.Line,
		Exclusive: spec.Concurrent != nil && !*spec.Concurrent,
		labels:    manifest.Metadata.Labels,
		fileName:  path.Base(file),
		documents: 1,
	}
	for i, node := range spec.Steps {
		var declared struct {
			Name string
			Try  []map[string]yaml.Node
		}
		if err := node.Decode(&declared); err != nil {
			return Test{}, err
		}
		test.steps = append(test.steps, step{cmp.Or(declared.Name, fmt.Sprint("step ", i+1)), file, node.Line})
		for _, operation := range declared.Try {
			for name := range operation {
				test.NeedsKubectl = test.NeedsKubectl || slices.Contains(kubectlOperations, name)
			}
		}
	}
	return test, nil
}

var lineInError = regexp.MustCompile(`\bline (\d{1,7}):`)

func unreadable(file string, err error) Test {
	cause := strings.Join(strings.Fields(strings.TrimPrefix(err.Error(), "yaml: ")), " ")
	test := Test{
		Name:       path.Base(file),
		Dir:        path.Dir(file),
		File:       file,
		Line:       1,
		Unreadable: "cannot read " + file + ": " + cause,
	}
	if match := lineInError.FindStringSubmatch(cause); match != nil {
		test.Line, _ = strconv.Atoi(match[1])
	}
	return test
}
