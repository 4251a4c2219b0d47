// Package check implements the rules of plextest check, one file for each. The
// rules read source and run nothing.
package check

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/plextest/plextest/internal/config"
)

// Rule defines one rule. Its config keys, their defaults and schema, the help
// text and shell completion are all derived from it. The comment on a rule's
// variable gives users the details, in docs/reference/rules.md.
type Rule struct {
	Name, Doc   string
	OnByDefault bool
	checker     checker
}

// checker is a struct of a rule's own settings, with yaml tags on its fields.
// The value in a Rule holds the defaults. It may implement config.RuleValidator.
type checker interface{ run(*pass) }

// keyDocumenter is implemented by every checker that has settings.
type keyDocumenter interface {
	// keyDocs returns each key's comment in configs/default.yaml.
	keyDocs() map[string]string
}

// Rules returns every rule, sorted by name.
func Rules() []Rule {
	return []Rule{
		containerLabelsRule,
		containersRule,
		hiddenTagRule,
		imagePinsRule,
		integrationStyleRule,
		integrationTagRule,
		noIdentifiersRule,
		packageTestsRule,
		placeholdersRule,
		prebuiltBinaryRule,
		quarantineRule,
		scriptBuildsRule,
		scriptHelpersRule,
		scriptPlaceRule,
		suiteListRule,
		tagLineRule,
		whiteBoxRule,
	}
}

// Definitions returns the rules in the form that config.Sources needs.
func Definitions() []config.RuleDefinition {
	var definitions []config.RuleDefinition
	for _, rule := range Rules() {
		definitions = append(definitions, config.RuleDefinition{
			Name:        rule.Name,
			OnByDefault: rule.OnByDefault,
			Defaults:    rule.checker,
		})
	}
	return definitions
}

// Run applies the rules that c turns on to the whole repository.
func Run(ctx context.Context, c *config.Config) (*Result, error) {
	repo, err := openRepository(ctx, c)
	if err != nil {
		return nil, err
	}
	result := &Result{Version: FormatVersion, Rules: []string{}, Findings: []Finding{}}
	for _, name := range slices.Sorted(maps.Keys(c.Check.Rules)) {
		rule := c.Check.Rules[name]
		if !rule.Enabled {
			continue
		}
		p := &pass{repository: repo, ctx: ctx, rule: name, scope: rule.Scope, wasRead: map[string]bool{}}
		p.requireMatches(p.key("paths"), rule.Paths)
		rule.Settings.(checker).run(p)
		if p.err != nil {
			return nil, p.err
		}
		p.requireRelevantFiles()
		result.Rules = append(result.Rules, name)
		result.Findings = append(result.Findings, p.findings...)
	}
	slices.SortFunc(result.Findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.File, b.File), cmp.Compare(a.Line, b.Line),
			cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Problem, b.Problem))
	})
	result.Findings = slices.Compact(result.Findings)
	return result, ctx.Err()
}

// FormatVersion is the version of the JSON result.
const FormatVersion = 1

// Result is what a check found.
type Result struct {
	Version int `json:"version"`
	// Rules lists the rules that were enabled.
	Rules    []string  `json:"rules"`
	Findings []Finding `json:"findings"`
}

// Finding is one place that breaks one rule.
type Finding struct {
	// File is slash-separated and relative to the root.
	File    string `json:"file"`
	Line    int    `json:"line"`
	Rule    string `json:"rule"`
	Problem string `json:"problem"`
	Cure    string `json:"cure"`
}

// Message says what is wrong, and how to fix it.
func (f Finding) Message() string { return f.Problem + "; " + f.Cure }

func (f Finding) String() string {
	return fmt.Sprintf("%s:%d: %s: %s", f.File, f.Line, f.Rule, f.Message())
}
