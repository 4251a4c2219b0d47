package config

import (
	"slices"
	"strings"
	"testing"
)

// RealRules holds the rules of plextest check. TestMain sets it, because this package cannot import them.
var RealRules []RuleDefinition

func TestOnlyTheGivenRulesHaveKeys(t *testing.T) {
	type settings struct {
		Max int `yaml:"max"`
	}
	rules := []RuleDefinition{{Name: "short", Defaults: settings{Max: 5}}}
	for text, want := range map[string]int{"check: {rules: {short: {max: 7}}}": 7, "": 5} {
		c, err := Load(Sources{Cwd: rootWith(t, text), Rules: rules})
		if err != nil {
			t.Fatal(err)
		}
		if got := c.Check.Rules["short"].Settings.(*settings).Max; got != want || len(c.Check.Rules) != 1 {
			t.Errorf("%q: max is %d, want %d, among %d rules", text, got, want, len(c.Check.Rules))
		}
	}
	for _, given := range [][]RuleDefinition{rules, nil} {
		_, err := Load(Sources{Cwd: rootWith(t, "check: {rules: {white-box: {}}}"), Rules: given})
		wantUsageFault(t, err, `unknown key "check.rules.white-box"`)
	}
}

func enabledRules(c *Config) string {
	var names []string
	for name, rule := range c.Check.Rules {
		if rule.Enabled {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func TestNamingARuleTurnsItOn(t *testing.T) {
	const usual = "container-labels hidden-tag integration-tag quarantine " +
		"script-builds script-helpers script-place suite-list"
	for rules, want := range map[string]string{
		"{}":                            usual + " tag-line",
		"{white-box: {}}":               usual + " tag-line white-box",
		"{white-box: }":                 usual + " tag-line white-box",
		"{white-box: true}":             usual + " tag-line white-box",
		"{white-box: {paths: [a]}}":     usual + " tag-line white-box",
		"{white-box: {enabled: false}}": usual + " tag-line",
		"{tag-line: false}":             usual,
		"{tag-line: off}":               usual,
	} {
		if got := enabledRules(mustLoadText(t, "check: {rules: "+rules+"}")); got != want {
			t.Errorf("%s: got %s", rules, got)
		}
	}
}

func TestWrongRuleSettings(t *testing.T) {
	for rule, want := range map[string]string{
		"whitebox: {}":                                       `did you mean "check.rules.white-box"?`,
		"white-box: sometimes":                               "want true, false or the rule's keys",
		"white-box: {paths: ['a[']}":                         `"a[" is not a pattern`,
		"white-box: {exclude: [../x]}":                       "outside the repository",
		"white-box: {integration_dir: /x}":                   "outside the repository",
		"no-identifiers: {}":                                 "needs a regular expression",
		"no-identifiers: {pattern: '('}":                     "missing closing )",
		"no-identifiers: {pattern: '[0-9]*'}":                "matches empty text",
		`no-identifiers: {pattern: "\bREQ"}`:                 "use single quotes",
		"image-pins: {}":                                     "name the files",
		"containers: {}":                                     "needs a gate",
		"containers: {gates: [{command: [a]}]}":              "chooses no container",
		"containers: {gates: [{sets: A}]}":                   "asks for nothing",
		"containers: {gates: [{image: 'a b', command: []}]}": "is not an image's name",
		"containers: {gates: [{sets: A, mounts: [etc]}]}":    "begin it with /",
	} {
		_, err := loadText(t, "check:\n  rules:\n    "+rule)
		wantUsageFault(t, err, FileName+":3: ")
		wantUsageFault(t, err, want)
	}
}

func TestEnableOnly(t *testing.T) {
	c := mustLoadText(t, "")
	if err := c.EnableOnly([]string{"white-box"}, "--rule"); err != nil || enabledRules(c) != "white-box" {
		t.Errorf("got %s, %v", enabledRules(c), err)
	}
	wantUsageFault(t, c.EnableOnly([]string{"whitebox"}, "--rule"), `did you mean "white-box"?`)
	wantUsageFault(t, c.EnableOnly([]string{"no-identifiers"}, "--rule"), "--rule: check.rules.no-identifiers.pattern: ")
}

func TestGlobs(t *testing.T) {
	for glob, want := range map[string]bool{
		".": true, "./...": true, "a": true, "a/": true, "./a/...": true, `a\b`: true,
		"a/b/c.go": true, "**/*.go": true, "*/b": true,
		"b": false, "*.go": false, "a/b/c": false, "ab": false,
	} {
		if got := (Globs{glob}).Match("a/b/c.go"); got != want {
			t.Errorf("%s: got %v", glob, got)
		}
	}
}
