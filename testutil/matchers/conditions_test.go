package matchers

import (
	"testing"

	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/types"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
)

type boolCondition struct {
	Type   string
	Status bool
}

type embedding struct{ *boolCondition }

// failureOf returns what gomega reports for the assertion, or "" if it passes.
func failureOf(assert func(g Gomega)) (message string) {
	assert(NewGomega(func(m string, _ ...int) { message = m }))
	return message
}

func TestWhichConditionsAreReady(t *testing.T) {
	for name, c := range map[string]struct {
		conditions any
		ready      bool
	}{
		"true":           {[]metav1.Condition{{Type: "Synced"}, {Type: "Ready", Status: metav1.ConditionTrue}}, true},
		"false":          {[]metav1.Condition{{Type: "Ready", Status: metav1.ConditionFalse}}, false},
		"unknown":        {[]metav1.Condition{{Type: "Ready", Status: metav1.ConditionUnknown}}, false},
		"another type":   {[]metav1.Condition{{Type: "Synced", Status: "True"}, {Type: "Ready"}}, false},
		"wrong case":     {[]metav1.Condition{{Type: "ready", Status: "True"}, {Type: "Ready", Status: "true"}}, false},
		"nil slice":      {[]metav1.Condition(nil), false},
		"bool true":      {[]boolCondition{{"Ready", true}}, true},
		"bool false":     {[]boolCondition{{"Ready", false}}, false},
		"pointers":       {[]*boolCondition{{"Ready", true}}, true},
		"array":          {[1]boolCondition{{"Ready", true}}, true},
		"embedded":       {[]embedding{{&boolCondition{"Ready", true}}}, true},
		"mixed elements": {[]any{metav1.Condition{}, &boolCondition{"Ready", true}}, true},
	} {
		t.Run(name, func(t *testing.T) {
			NewWithT(t).Expect(BeReady().Match(c.conditions)).To(Equal(c.ready))
		})
	}
}

func TestHaveConditionComparesBothFields(t *testing.T) {
	g := NewWithT(t)
	conditions := []metav1.Condition{{Type: "Ready", Status: "True"}, {Type: "Synced", Status: "False"}}
	g.Expect(conditions).To(HaveCondition("Synced", "False"))
	g.Expect(conditions).NotTo(Or(
		HaveCondition("Synced", "True"),
		HaveCondition("Synced", "false"),
		HaveCondition("synced", "False"),
	))

	flags := []boolCondition{{"Synced", false}}
	g.Expect(flags).To(And(HaveCondition("Synced", "False"), HaveCondition("Synced", "false")))
	g.Expect(flags).NotTo(Or(HaveCondition("Synced", "True"), HaveCondition("Synced", "true")))
}

func TestOtherValuesFailEvenWhenNegated(t *testing.T) {
	const notASlice, isNil = "expected a slice of conditions", "is nil"
	for _, c := range []struct {
		actual any
		want   string
	}{
		{nil, "got <nil>"},
		{metav1.Condition{}, "got v1.Condition"},
		{[]string{}, notASlice},
		{[]struct{ Type string }{}, notASlice},
		{[]struct{ Type, Status int }{}, notASlice},
		{[]any{1}, notASlice},
		{[]any{nil}, isNil},
		{[]*boolCondition{nil}, isNil},
		{[]embedding{{}}, isNil},
	} {
		for _, matcher := range []types.GomegaMatcher{BeReady(), HaveCondition("Ready", "True")} {
			NewWithT(t).Expect(failureOf(func(g Gomega) { g.Expect(c.actual).NotTo(matcher) })).To(ContainSubstring(c.want))
		}
	}
}

func TestConditionFailureMessages(t *testing.T) {
	waiting := []metav1.Condition{
		{Type: "Synced", Status: "True", Reason: "Reconciled"},
		{Type: "Ready", Status: "False", Reason: "Creating", Message: "no volume yet"},
	}
	for want, assert := range map[string]func(g Gomega){
		`Expected Ready=True among the conditions:
  Synced=True (Reconciled)
  Ready=False (Creating: no volume yet)`: func(g Gomega) { g.Expect(waiting).To(BeReady()) },

		`Expected Ready=True among the conditions:
  (no conditions)`: func(g Gomega) { g.Expect([]boolCondition{}).To(BeReady()) },

		`Expected no Ready=True among the conditions:
  Ready=True`: func(g Gomega) { g.Expect([]boolCondition{{"Ready", true}}).NotTo(BeReady()) },

		`Expected the conditions to include {Ready, True} (- observed, + expected):
  {Synced, True} (Reconciled)
- {Ready, False} (Creating: no volume yet)
+ {Ready, True}`: func(g Gomega) { g.Expect(waiting).To(HaveCondition("Ready", "True")) },

		`Expected the conditions to include {Ready, True} (- observed, + expected):
  (no conditions)
+ {Ready, True}`: func(g Gomega) { g.Expect([]boolCondition{}).To(HaveCondition("Ready", "True")) },

		`Expected the conditions not to include {Synced, True} (- unwanted):
- {Synced, True} (Reconciled)
  {Ready, False} (Creating: no volume yet)`: func(g Gomega) {
			g.Expect(waiting).NotTo(HaveCondition("Synced", "True"))
		},
	} {
		NewWithT(t).Expect(failureOf(assert)).To(Equal(want))
	}
}
