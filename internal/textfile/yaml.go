package textfile

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"go.yaml.in/yaml/v3"
)

// These limits are far above what people write, and keep a parse within seconds and memory.
const (
	maxYAMLSize = 8 << 20
	// maxAliased is how many values a file's aliases may expand to in all.
	maxAliased = 500_000
	// bytesPerValue makes a long text count as several values.
	bytesPerValue = 64
)

// YAMLError is a mistake in YAML's syntax, or a file beyond the limits.
type YAMLError struct {
	// Line is 0 if the parser does not say.
	Line  int
	Cause string
	// WellFormed says that the syntax is not at fault.
	WellFormed bool
	error
}

var yamlErrorPrefix = regexp.MustCompile(`^(?:yaml: )?(?:line (\d+): )?`)

// ParseYAML returns the content of each document in text that is not empty, or a *YAMLError.
// A caller can follow their aliases freely: none loops, and all expand within a limit.
func ParseYAML(text string) (documents []*yaml.Node, err error) {
	if len(text) > maxYAMLSize {
		return nil, refusal(0, "the file is over the limit of %s for YAML; split it", humanize.IBytes(maxYAMLSize))
	}
	meter := aliasMeter{sizes: map[*yaml.Node]int{}}
	for parser := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := parser.Decode(&document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			match := yamlErrorPrefix.FindStringSubmatch(err.Error())
			line, _ := strconv.Atoi(match[1])
			return nil, &YAMLError{Line: line, Cause: err.Error()[len(match[0]):], error: err}
		}
		if _, err := meter.measure(&document); err != nil {
			return nil, err
		}
		if content := document.Content[0]; content.Tag != "!!null" {
			documents = append(documents, content)
		}
	}
}

func refusal(line int, format string, args ...any) *YAMLError {
	cause := fmt.Sprintf(format, args...)
	return &YAMLError{Line: line, Cause: cause, WellFormed: true, error: errors.New(cause)}
}

// aliasMeter measures what aliases expand to, without expanding them.
type aliasMeter struct {
	// sizes holds each anchor whose end has been reached.
	sizes   map[*yaml.Node]int
	aliased int
}

func (m *aliasMeter) measure(node *yaml.Node) (size int, err error) {
	if node.Kind == yaml.AliasNode {
		size, ended := m.sizes[node.Alias]
		if !ended {
			return 0, refusal(node.Line, "the anchor %q contains itself", node.Value)
		}
		m.aliased += size
		if m.aliased > maxAliased {
			return 0, refusal(node.Line, "aliases and << merges expand to over the limit of %s values; nest fewer of them",
				humanize.Comma(maxAliased))
		}
		return size, nil
	}
	size = 1 + len(node.Value)/bytesPerValue
	for _, child := range node.Content {
		inner, err := m.measure(child)
		if err != nil {
			return 0, err
		}
		size += inner
	}
	if node.Anchor != "" {
		m.sizes[node] = size
	}
	return size, nil
}
