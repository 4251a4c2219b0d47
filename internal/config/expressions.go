package config

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// Unexpanded returns an error if a tier's flags or build_env use a variable that is not set.
// Load does not, so that the other tiers can run without that variable.
func (c *Config) Unexpanded(tier string) error { return c.unexpanded[tier] }

// expandEarly expands the values that are needed before any service has started.
func (c *Config) expandEarly() error {
	leaves := c.leaves()
	for _, key := range slices.Sorted(maps.Keys(leaves)) {
		var err error
		switch value := leaves[key].value.Addr().Interface(); {
		case strings.HasSuffix(key, ".flags"):
			err = c.expandFlags(key, value.(*[]string))
		case strings.HasSuffix(key, ".build_env"):
			err = c.expandBuildEnv(key, *value.(*map[string]string))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// expandFlags drops a flag that expands to nothing, so that one can be optional.
func (c *Config) expandFlags(key string, flags *[]string) error {
	var kept []string
	for i, flag := range *flags {
		expanded, err := c.expandVariables(fmt.Sprint(key, ".", i), flag)
		if err != nil {
			return err
		}
		if expanded != "" || flag == "" {
			kept = append(kept, expanded)
		}
	}
	*flags = kept
	return nil
}

func (c *Config) expandBuildEnv(key string, variables map[string]string) error {
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		expanded, err := c.expandVariables(join(key, name), variables[name])
		if err != nil {
			return err
		}
		variables[name] = expanded
	}
	return c.validateVariableNames(key, variables)
}

// expandVariables returns "" for a text that uses an unset variable, and records that for Unexpanded.
func (c *Config) expandVariables(key, text string) (string, error) {
	tier, _, _ := strings.Cut(key, ".")
	var unset error
	expanded, err := Expand(text, func(ref Reference) (string, error) {
		if ref.Kind != ToVariable {
			return "", fmt.Errorf("%s is not known until the tests start; pass it to them in %s.env", ref, tier)
		}
		value, set := ref.ValueIn(os.LookupEnv)
		if !set {
			unset = c.Invalid(key, "%s is not set; set it, or give a default as in ${{ env.%[1]s || 'text' }}",
				ref.Name)
		}
		return value, nil
	})
	if err != nil {
		return "", c.Invalid(key, "%v", err)
	}
	if unset != nil {
		c.unexpanded[tier] = cmp.Or(c.unexpanded[tier], unset)
		return "", nil
	}
	return expanded, nil
}

// expandedKeys are the last parts of the keys whose expressions are expanded, or else refused.
var expandedKeys = []string{"env", "build_env", "flags", "services", "setup", "before_each", "teardown", "profiles"}

// warnOfUnexpanded does not refuse, since a command can have a use of its own for the text.
func (c *Config) warnOfUnexpanded() {
	for _, key := range slices.Sorted(maps.Keys(c.settings)) {
		if slices.Contains(expandedKeys, key[strings.LastIndex(key, ".")+1:]) {
			continue
		}
		for s := c.settings[key]; s != nil; s = s.below {
			if node := findExpression(s.node); node != nil {
				c.warn(fmt.Sprintf("%s: %s: ${{ ... }} is not expanded here; "+
					"it works in env, build_env and flags, and a command can use $NAME", s.decoder.where(node), key))
			}
		}
	}
}

func findExpression(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	if strings.Contains(node.Value, "${{") {
		return node
	}
	for _, child := range node.Content {
		if found := findExpression(child); found != nil {
			return found
		}
	}
	return nil
}
