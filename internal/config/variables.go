package config

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/spelling"
)

const variablePrefix = "PLEXTEST_"

// exportedVariables are the variables that plextest sets for tests and commands, which may run plextest again.
var exportedVariables = []string{
	"PLEXTEST_BINARY", "PLEXTEST_CLUSTER", "PLEXTEST_ENV_FILE", "PLEXTEST_JUNIT_FILE", "PLEXTEST_KEEP", "PLEXTEST_TMPDIR",
}

// EnvName returns the variable that sets a key.
func EnvName(key string) string {
	return variablePrefix + strings.ToUpper(strings.NewReplacer(".", "_", "-", "_").Replace(key))
}

// settable returns what a variable can set, by key. A rule's own key sorts before those below it.
func (c *Config) settable() map[string]field {
	fields := leavesOf(reflect.ValueOf(c).Elem(), "")
	delete(fields, "profiles")
	for name, rule := range c.Check.Rules {
		fields["check.rules."+name] = field{value: reflect.ValueOf(rule).Elem()}
	}
	return fields
}

// UnknownVariables returns a warning for each PLEXTEST_ variable in env that sets nothing.
func (c *Config) UnknownVariables(env []string) (warnings []string) {
	known := []string{profileVariable, debuglog.Variable}
	for _, key := range slices.Sorted(maps.Keys(c.settable())) {
		known = append(known, EnvName(key))
	}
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
