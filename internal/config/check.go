package config

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/spelling"
)

// Check configures plextest check.
type Check struct {
	Exclude Globs `yaml:"exclude"`
	Rules   Rules `yaml:"rules"`
}

// Rules holds each rule's settings under the rule's name.
type Rules map[string]*Rule

// Rule holds one rule's keys.
type Rule struct {
	Enabled bool `yaml:"enabled"`
	Scope   `yaml:",inline"`
	// Settings points to a struct with the rule's own keys, which may be a RuleValidator.
	Settings any `yaml:",inline"`
}

// RuleValidator is implemented by rule settings that need validation. key is check.rules.NAME.
type RuleValidator interface {
	Validate(c *Config, key string, rule *Rule) error
}

// RuleDefinition declares a rule's keys under check.rules. The caller of Load
// supplies the definitions, because the rules import this package.
type RuleDefinition struct {
	Name        string
	OnByDefault bool
	// Defaults is a struct whose fields are the rule's own keys. It is copied, and never modified.
	Defaults any
}

func defaultRules(definitions []RuleDefinition) Rules {
	rules := Rules{}
	for _, definition := range definitions {
		settings := reflect.New(reflect.TypeOf(definition.Defaults))
		settings.Elem().Set(reflect.ValueOf(definition.Defaults))
		rules[definition.Name] = &Rule{Enabled: definition.OnByDefault, Settings: settings.Interface()}
	}
	return rules
}

// EnableOnly turns the named rules on and all others off.
func (c *Config) EnableOnly(names []string, origin string) error {
	for _, name := range names {
		if c.Check.Rules[name] == nil {
			known := slices.Sorted(maps.Keys(c.Check.Rules))
			return fault.Usage("%s: no rule is named %q%s\nThe rules are: %s",
				origin, name, spelling.Hint(name, known), strings.Join(known, ", "))
		}
		c.origins["check.rules."+name] = Origin{Kind: FromFlag, Source: origin}
	}
	for name, rule := range c.Check.Rules {
		rule.Enabled = slices.Contains(names, name)
	}
	return c.validateCheck()
}

func (c *Config) validateCheck() error {
	err := cmp.Or(
		c.ValidateTags("integration.tags", c.Integration.Tags),
		c.ValidateGlobs("check.exclude", c.Check.Exclude),
	)
	for _, name := range slices.Sorted(maps.Keys(c.Check.Rules)) {
		key := "check.rules." + name
		rule := c.Check.Rules[name]
		err = cmp.Or(err, c.ValidateScope(key, rule.Scope))
		if settings, ok := rule.Settings.(RuleValidator); ok {
			err = cmp.Or(err, settings.Validate(c, key, rule))
		}
	}
	return err
}

var buildTag = regexp.MustCompile(`^[\pL\pN_.]+$`)

// ValidateTags returns an error for an item of a key's list that is not a valid build tag.
func (c *Config) ValidateTags(key string, tags []string) error {
	for i, tag := range tags {
		if !buildTag.MatchString(tag) {
			return c.Invalid(fmt.Sprintf("%s.%d", key, i),
				"%q is not a build tag; give each tag as an item of its own, in letters, digits, _ and .", tag)
		}
	}
	return nil
}
