package config

import (
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

// YAMLError is a mistake in YAML's syntax.
type YAMLError struct {
	// Line is 0 if the parser does not say.
	Line  int
	Cause string
	error
}

var yamlErrorPrefix = regexp.MustCompile(`^(?:yaml: )?(?:line (\d+): )?`)

// ParseYAML returns the content of each document in text that is not empty, or a *YAMLError.
func ParseYAML(text string) (documents []*yaml.Node, err error) {
	for parser := yaml.NewDecoder(strings.NewReader(text)); ; {
		var document yaml.Node
		if err := parser.Decode(&document); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			match := yamlErrorPrefix.FindStringSubmatch(err.Error())
			line, _ := strconv.Atoi(match[1])
			return nil, &YAMLError{line, err.Error()[len(match[0]):], err}
		}
		if content := document.Content[0]; content.Tag != "!!null" {
			documents = append(documents, content)
		}
	}
}
