package builders

import (
	"cmp"
	"fmt"
	"slices"
	"sync"
)

// Policy is a named list of rules.
type Policy struct {
	Name  string
	Rules []Rule
}

// Rule lets a subject take an action on an object.
type Rule struct {
	Subject string
	Action  string
	Object  string
}

// PolicyBuilder builds a [Policy].
type PolicyBuilder struct {
	builder     *Builder[Policy]
	dropDefault sync.Once
}

// NewPolicyBuilder starts from "test-policy", with one rule that the caller's own
// rules replace: test-subject may read test-object.
func NewPolicyBuilder() *PolicyBuilder {
	defaults := Policy{Name: "test-policy", Rules: []Rule{{"test-subject", "read", "test-object"}}}
	return &PolicyBuilder{builder: New(defaults).WithInvariants(checkPolicy)}
}

func checkPolicy(p *Policy) error {
	if err := notEmpty("Name", p.Name); err != nil {
		return err
	}
	if len(p.Rules) == 0 {
		return errInvariant("Rules", "must hold at least one Rule")
	}
	for i, rule := range p.Rules {
		at := fmt.Sprintf("Rules[%d].", i)
		err := cmp.Or(
			notEmpty(at+"Subject", rule.Subject),
			notEmpty(at+"Action", rule.Action),
			notEmpty(at+"Object", rule.Object),
		)
		if err != nil {
			return err
		}
	}
	return nil
}

// WithName sets Name.
func (b *PolicyBuilder) WithName(name string) *PolicyBuilder {
	b.builder.Mutate(func(p *Policy) { p.Name = name })
	return b
}

// WithRule adds one rule to those given so far.
func (b *PolicyBuilder) WithRule(subject, action, object string) *PolicyBuilder {
	return b.changeRules(func(p *Policy) { p.Rules = append(p.Rules, Rule{subject, action, object}) })
}

// WithRules replaces all the rules.
func (b *PolicyBuilder) WithRules(rules ...Rule) *PolicyBuilder {
	rules = slices.Clone(rules)
	return b.changeRules(func(p *Policy) { p.Rules = rules })
}

func (b *PolicyBuilder) changeRules(change func(*Policy)) *PolicyBuilder {
	b.dropDefault.Do(func() { b.builder.Mutate(func(p *Policy) { p.Rules = nil }) })
	b.builder.Mutate(change)
	return b
}

// Build returns the Policy, or the first invariant that it breaks.
// It needs a name and at least one rule, and each rule needs all its fields.
func (b *PolicyBuilder) Build() (Policy, error) { return b.builder.Build() }
