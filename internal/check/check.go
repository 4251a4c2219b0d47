// Package check holds the pyramid's rules, one file a rule. They read source
// and run nothing.
package check

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/plextest/plextest/internal/config"
)

// rules has each rule under its name in the config.
var rules = map[string]func(*pass){
	"integration-tag":   integrationTag,
	"tag-line":          tagLine,
	"hidden-tag":        hiddenTag,
	"script-builds":     scriptBuilds,
	"script-helpers":    scriptHelpers,
	"suite-list":        suiteList,
	"white-box":         whiteBox,
	"package-tests":     packageTests,
	"integration-style": integrationStyle,
	"no-identifiers":    noIdentifiers,
	"image-pins":        imagePins,
	"containers":        containers,
}

// RuleNames returns the name of every rule, in order.
func RuleNames() []string { return slices.Sorted(maps.Keys(rules)) }

// Run applies the rules that c turns on to the whole repository.
func Run(ctx context.Context, c *config.Config) (*Result, error) {
	repo, err := openRepository(ctx, c)
	if err != nil {
		return nil, err
	}
	result := &Result{Version: FormatVersion, Rules: []string{}, Findings: []Finding{}}
	for _, name := range RuleNames() {
		settings := c.Check.Rules.ByName()[name]
		if !settings.Enabled {
			continue
		}
		p := &pass{repository: repo, ctx: ctx, rule: name, scope: settings.Scope}
		p.requireMatches(p.key("paths"), settings.Paths)
		if rules[name](p); p.err != nil {
			return nil, p.err
		}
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
