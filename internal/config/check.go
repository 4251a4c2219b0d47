package config

import (
	"fmt"
	"maps"
	"path"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/distribution/reference"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/spelling"
)

// Check configures plextest check.
type Check struct {
	Exclude Globs `yaml:"exclude"`
	Rules   Rules `yaml:"rules"`
}

// Rules holds each rule's settings under the rule's name.
type Rules struct {
	IntegrationTag   IntegrationTagRule   `yaml:"integration-tag"`
	TagLine          TagLineRule          `yaml:"tag-line"`
	HiddenTag        HiddenTagRule        `yaml:"hidden-tag"`
	ScriptBuilds     Rule                 `yaml:"script-builds"`
	ScriptHelpers    Rule                 `yaml:"script-helpers"`
	SuiteList        Rule                 `yaml:"suite-list"`
	WhiteBox         WhiteBoxRule         `yaml:"white-box"`
	PackageTests     Rule                 `yaml:"package-tests"`
	IntegrationStyle IntegrationStyleRule `yaml:"integration-style"`
	NoIdentifiers    NoIdentifiersRule    `yaml:"no-identifiers"`
	ImagePins        ImagePinsRule        `yaml:"image-pins"`
	Containers       ContainersRule       `yaml:"containers"`
}

// Rule holds the keys that every rule has.
type Rule struct {
	Enabled bool `yaml:"enabled"`
	Scope   `yaml:",inline"`
}

// asRule is promoted to each rule's own struct, by which it can be told from other sections.
func (r *Rule) asRule() *Rule { return r }

type anyRule interface{ asRule() *Rule }

// IntegrationTagRule names further imports that need the integration tag.
type IntegrationTagRule struct {
	Rule    `yaml:",inline"`
	Imports []string `yaml:"imports"`
}

// TagLineRule says whether comments may come before the tag.
type TagLineRule struct {
	Rule        `yaml:",inline"`
	AllowHeader bool `yaml:"allow_header"`
}

// HiddenTagRule names the tags that something other than a tier runs.
type HiddenTagRule struct {
	Rule      `yaml:",inline"`
	KnownTags []string `yaml:"known_tags"`
}

// WhiteBoxRule can also keep the integration tests in one folder.
type WhiteBoxRule struct {
	Rule           `yaml:",inline"`
	IntegrationDir string `yaml:"integration_dir"`
}

// IntegrationStyleRule says what integration tests may do after all.
type IntegrationStyleRule struct {
	Rule        `yaml:",inline"`
	Allow       []string `yaml:"allow" oneof:"parallel sleep print skip"`
	SkipThrough []string `yaml:"skip_through"`
}

// NoIdentifiersRule says what a tracker's identifier looks like.
type NoIdentifiersRule struct {
	Rule    `yaml:",inline"`
	Pattern string `yaml:"pattern"`
}

// ImagePinsRule names the images that need no pin.
type ImagePinsRule struct {
	Rule   `yaml:",inline"`
	Ignore []string `yaml:"ignore"`
}

// ContainersRule holds the gates on the containers in E2E manifests.
type ContainersRule struct {
	Rule  `yaml:",inline"`
	Gates []Gate `yaml:"gates"`
}

// Gate chooses containers by Image and Sets, and asks the rest of them.
type Gate struct {
	Name          string `yaml:"name"`
	Scope         `yaml:",inline"`
	ExemptSkipped bool `yaml:"exempt_skipped"`

	Image string `yaml:"image"`
	Sets  string `yaml:"sets"`

	Command  []string `yaml:"command"`
	AlsoSets []string `yaml:"also_sets"`
	Mounts   []string `yaml:"mounts"`
}

// ByName returns the keys that all rules share, for each rule.
func (r *Rules) ByName() map[string]*Rule {
	rules := map[string]*Rule{}
	for name, field := range fieldsOf(reflect.ValueOf(r).Elem()) {
		rules[name] = field.value.Addr().Interface().(anyRule).asRule()
	}
	return rules
}

// EnableOnly turns the named rules on and all others off.
func (c *Config) EnableOnly(names []string, origin string) error {
	rules := c.Check.Rules.ByName()
	for _, name := range names {
		if rules[name] == nil {
			known := slices.Sorted(maps.Keys(rules))
			return fault.Usage("%s: no rule is named %q%s\nThe rules are: %s",
				origin, name, spelling.Hint(name, known), strings.Join(known, ", "))
		}
		c.origins["check.rules."+name] = origin
	}
	for name, rule := range rules {
		rule.Enabled = slices.Contains(names, name)
	}
	return c.validateCheck()
}

func (c *Config) validateCheck() error {
	rules := &c.Check.Rules
	if err := c.validateTags("integration.tags", c.Integration.Tags); err != nil {
		return err
	}
	if err := c.validateTags("check.rules.hidden-tag.known_tags", rules.HiddenTag.KnownTags); err != nil {
		return err
	}
	if err := c.validateGlobs("check.exclude", c.Check.Exclude); err != nil {
		return err
	}
	byName := rules.ByName()
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if err := c.validateScope("check.rules."+name, byName[name].Scope); err != nil {
			return err
		}
	}
	if dir := rules.WhiteBox.IntegrationDir; dir != "" {
		if err := c.validateGlobs("check.rules.white-box.integration_dir", Globs{dir}); err != nil {
			return err
		}
	}
	if rules.WhiteBox.IntegrationDir != "" && len(c.Integration.Tags) == 0 {
		return c.invalid("check.rules.white-box.integration_dir", "its files must carry a tag, but integration.tags is empty; name one")
	}
	if rule := rules.NoIdentifiers; rule.Enabled {
		const key = "check.rules.no-identifiers.pattern"
		pattern, err := regexp.Compile(rule.Pattern)
		switch {
		case rule.Pattern == "":
			return c.invalid(key, "the rule needs a regular expression, such as 'REQ-[0-9]+'")
		case err != nil:
			return c.invalid(key, "%v; write it in Go's syntax, in single quotes", err)
		case pattern.MatchString(""):
			return c.invalid(key, "%q matches empty text, and so everything; use + in place of *", rule.Pattern)
		case strings.Contains(rule.Pattern, "\b"):
			return c.invalid(key, `in double quotes YAML reads \b as a backspace; use single quotes`)
		}
	}
	if rules.ImagePins.Enabled && len(rules.ImagePins.Paths) == 0 {
		return c.invalid("check.rules.image-pins.paths", "name the files whose images must be pinned, such as [Dockerfile, tests/e2e]")
	}
	if rules.Containers.Enabled && len(rules.Containers.Gates) == 0 {
		return c.invalid("check.rules.containers.gates", "the rule needs a gate, such as {image: app:e2e, command: [/app]}")
	}
	for i, gate := range rules.Containers.Gates {
		if err := c.validateGate(fmt.Sprintf("check.rules.containers.gates.%d", i), gate); err != nil {
			return err
		}
	}
	return nil
}

var buildTag = regexp.MustCompile(`^[\pL\pN_.]+$`)

func (c *Config) validateTags(key string, tags []string) error {
	for i, tag := range tags {
		if !buildTag.MatchString(tag) {
			return c.invalid(fmt.Sprintf("%s.%d", key, i), "%q is not a build tag; give each tag as an item of its own, in letters, digits, _ and .", tag)
		}
	}
	return nil
}

func (c *Config) validateGate(key string, gate Gate) error {
	if gate.Image == "" && gate.Sets == "" {
		return c.invalid(key, "the gate chooses no container; give it image or sets")
	}
	if gate.Command == nil && len(gate.AlsoSets) == 0 && len(gate.Mounts) == 0 {
		return c.invalid(key, "the gate asks for nothing; give it command, also_sets or mounts")
	}
	if _, err := reference.ParseNormalizedNamed(gate.Image); gate.Image != "" && err != nil {
		return c.invalid(key+".image", "%q is not an image's name; write NAME for every tag, or NAME:TAG", gate.Image)
	}
	for i, mount := range gate.Mounts {
		if !path.IsAbs(mount) {
			return c.invalid(fmt.Sprintf("%s.mounts.%d", key, i), "%q is not a path in a container; begin it with /", mount)
		}
	}
	return c.validateScope(key, gate.Scope)
}

func (c *Config) validateScope(key string, scope Scope) error {
	if err := c.validateGlobs(key+".paths", scope.Paths); err != nil {
		return err
	}
	return c.validateGlobs(key+".exclude", scope.Exclude)
}

func (c *Config) validateGlobs(key string, globs Globs) error {
	for i, glob := range globs {
		item, cleaned := fmt.Sprintf("%s.%d", key, i), cleanGlob(glob)
		switch {
		case glob == "" || !doublestar.ValidatePattern(cleaned):
			return c.invalid(item, "%q is not a pattern; write a folder, a file, or a glob such as '**/*.yaml'", glob)
		case path.IsAbs(cleaned) || strings.HasPrefix(cleaned+"/", "../"):
			return c.invalid(item, "%q is outside the repository; write it relative to the root", glob)
		}
	}
	return nil
}
