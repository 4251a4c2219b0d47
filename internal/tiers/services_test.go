//go:build unix

package tiers

import (
	"context"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/config/configtest"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

func sessionWith(t *testing.T, text string) (s *Session, trace func() string) {
	s = bareSession(t)
	s.Config, s.Env = configtest.Repository(t, text), os.Environ()
	return s, func() string {
		data, _ := os.ReadFile(s.Config.Abs("trace"))
		return strings.Join(strings.Fields(string(data)), " ")
	}
}

func TestEveryTeardownCommandFollowsAFailedSetup(t *testing.T) {
	s, trace := sessionWith(t, `unit:
  setup: ['echo A=handed >>"$PLEXTEST_ENV_FILE"; false', echo late >>trace]
  teardown: ["false", echo $A >>trace]`)
	tier := Run(t.Context(), s, []Tier{tierWith("unit", result.Pass, Plan{})}).Tiers[0]
	if trace() != "handed" || tier.Counts.NotRun != 1 || len(tier.Problems) != 2 || tier.Status != result.StatusFail {
		t.Errorf("%q: %+v", trace(), tier)
	}
}

func TestHeldServicesSpanRuns(t *testing.T) {
	s, trace := sessionWith(t, "unit: {setup: [echo up >>trace], teardown: [echo down >>trace]}")
	s.HoldServices = s.Cache
	for range 2 {
		Run(t.Context(), s, []Tier{tierWith("unit", result.Pass, Plan{})})
	}
	before := trace()
	if err := s.StopServices(t.Context()); err != nil || before != "up" || trace() != "up down" {
		t.Errorf("%q, then %q: %v", before, trace(), err)
	}
}

func TestNothingStartsWhenNothingIsLeftToRun(t *testing.T) {
	s, trace := sessionWith(t, "unit: {setup: [echo up >>trace]}")
	for _, s.Failed = range []bool{false, true} {
		Run(t.Context(), s, []Tier{tierWith("unit", result.Pass, Plan{})})
	}
	if trace() != "up" {
		t.Error(trace())
	}
}

func TestATierWithAClusterTimesItsOwnCommands(t *testing.T) {
	s, trace := sessionWith(t, "e2e: {setup: [echo $CLUSTER >>trace], teardown: [echo down-$CLUSTER >>trace]}")
	var atTearDown string
	Run(t.Context(), s, []Tier{tierWith("e2e", result.Pass, Plan{
		SetUp: func(ctx context.Context, _ []*runner.Job) error { return s.RunSetup(ctx, []string{"CLUSTER=kind"}) },
		TearDown: func(ctx context.Context, _ *result.Tier) error {
			defer func() { atTearDown = trace() }()
			return s.RunTeardown(ctx)
		},
	})})
	if atTearDown != "kind down-kind" || trace() != atTearDown {
		t.Errorf("%q, then %q", atTearDown, trace())
	}
}

func TestAStrictProfileStaysRedUnderTheRunsPolicy(t *testing.T) {
	s := bareSession(t)
	s.Profiles = []*config.Config{{Profile: "strict", FailOnSkip: true}, {Profile: "lax"}}
	s.Config = s.Profiles[0]
	run := Run(t.Context(), s, []Tier{tierWith("a", result.Skip, Plan{})})
	var got []result.Status
	for _, tier := range run.Tiers {
		tier.Judge(run.Policy, result.StatusNoTests)
		got = append(got, tier.Status)
	}
	if !slices.Equal(got, []result.Status{result.StatusFail, result.StatusSkipped}) {
		t.Error(got)
	}
}
