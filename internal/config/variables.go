package config

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/spelling"
	"github.com/plextest/plextest/internal/textfile"
)

const variablePrefix = "PLEXTEST_"

// exportedVariables are the variables that plextest sets for tests and commands, which may run plextest again.
var exportedVariables = []string{
	"PLEXTEST_BINARY", "PLEXTEST_CLUSTER", "PLEXTEST_ENV_FILE", "PLEXTEST_JUNIT_FILE", "PLEXTEST_KEEP",
	"PLEXTEST_SERVICE_DIR", "PLEXTEST_SERVICE_PORT", "PLEXTEST_SLOT", "PLEXTEST_TMPDIR",
}

// EnvName returns the variable that sets a key.
func EnvName(key string) string {
	return variablePrefix + strings.ToUpper(strings.NewReplacer(".", "_", "-", "_").Replace(key))
}

// nodeOf parses a variable's text as the kind of value that its key expects. A
// list is comma-separated, unless it is written as YAML.
func nodeOf(text string, kind reflect.Kind) *yaml.Node {
	if kind == reflect.Slice || kind == reflect.Map || kind == reflect.Pointer || kind == reflect.Struct {
		if documents, _ := textfile.ParseYAML(text); strings.IndexAny(text, "[{") == 0 && len(documents) > 0 {
			return documents[0]
		}
	}
	if kind != reflect.Slice {
		return &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	}
	list := &yaml.Node{Kind: yaml.SequenceNode}
	for item := range strings.SplitSeq(text, ",") {
		list.Content = append(list.Content, nodeOf(strings.TrimSpace(item), reflect.String))
	}
	return list
}

// UnknownVariables returns a warning for each PLEXTEST_ variable in env that sets nothing.
func (c *Config) UnknownVariables(env []string) (warnings []string) {
	known := []string{profileVariable, UserFileVariable, debuglog.Variable}
	for key := range c.leaves() {
		// PLEXTEST_VERSION sets nothing, but commonly pins the release that a CI job installs.
		if key == "version" || !slices.Contains(topOnlyKeys, key) {
			known = append(known, EnvName(key))
		}
	}
	for name := range c.Check.Rules {
		known = append(known, EnvName("check.rules."+name))
	}
	slices.Sort(known)
	for _, pair := range env {
		name, value, _ := strings.Cut(pair, "=")
		if !strings.HasPrefix(name, variablePrefix) || value == "" {
			continue
		}
		if slices.Contains(known, name) || slices.Contains(exportedVariables, name) {
			continue
		}
		nearest, _ := spelling.Nearest(name, known)
		warnings = append(warnings, fmt.Sprintf("%s is not a setting, and is ignored; the nearest is %s", name, nearest))
	}
	return warnings
}
