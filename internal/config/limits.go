package config

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize"
	"go.yaml.in/yaml/v3"
)

// These limits are far above what people write, and keep a parse within seconds and memory.
const (
	maxConfigSize = 1 << 20
	maxYAMLSize   = 8 << 20
	// maxAliased is how many values a file's aliases may stand for in all.
	maxAliased = 500_000
	// bytesPerValue makes a long text count as several values.
	bytesPerValue = 64
)

// readConfigFile never reads past the limit, since the file can be a device or a pipe.
func readConfigFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxConfigSize+1))
	if len(data) > maxConfigSize {
		return nil, fmt.Errorf("%s is over the limit of %s; shorten it, or check that it is the right file", path, humanize.IBytes(maxConfigSize))
	}
	return data, err
}

func refusal(line int, format string, args ...any) *YAMLError {
	cause := fmt.Sprintf(format, args...)
	return &YAMLError{Line: line, Cause: cause, wellFormed: true, error: errors.New(cause)}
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
		if m.aliased += size; m.aliased > maxAliased {
			return 0, refusal(node.Line, "aliases and << merges expand to over the limit of %s values; nest fewer of them", humanize.Comma(maxAliased))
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
