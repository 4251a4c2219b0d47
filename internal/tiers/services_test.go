//go:build unix

package tiers

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/config/configtest"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/services"
)

// requestWith loads a config whose commands append to the file "trace".
func requestWith(t *testing.T, text string) (req Request, trace func() string) {
	req = bareRequest(t).For(configtest.Repository(t, text))
	return req, func() string {
		data, _ := os.ReadFile(req.Config.Abs("trace"))
		return strings.Join(strings.Fields(string(data)), " ")
	}
}

func TestEveryTeardownCommandFollowsAFailedSetup(t *testing.T) {
	req, trace := requestWith(t, `unit:
  setup: ['echo A=handed >>"$PLEXTEST_ENV_FILE"; false', echo late >>trace]
  teardown: ["false", echo $A >>trace]`)
	tier := runTiers(t.Context(), req, tierWith("unit", result.Pass, Plan{}))[0]
	if trace() != "handed" || tier.Counts.NotRun != 1 || len(tier.Problems) != 2 || tier.Status != result.StatusFail {
		t.Errorf("%q: %+v", trace(), tier)
	}
}

func TestPooledServicesSpanRuns(t *testing.T) {
	req, trace := requestWith(t, "unit: {setup: [echo up >>trace], teardown: [echo down >>trace]}")
	req.Pool = services.NewPool(req.Cache)
	runTiers(t.Context(), req, tierWith("unit", result.Pass, Plan{}))
	req.Options.Edits = repo.EditsSince(req.Config.Root, map[string][]byte{req.Config.Abs("a_test.go"): nil})
	runTiers(t.Context(), req, tierWith("unit", result.Pass, Plan{}))
	before := trace()
	if err := req.Pool.Stop(t.Context(), req.Emit); err != nil || before != "up" || trace() != "up down" {
		t.Errorf("%q, then %q: %v", before, trace(), err)
	}
}

func TestNothingStartsWhenNothingIsLeftToRun(t *testing.T) {
	req, trace := requestWith(t, "unit: {setup: [echo up >>trace]}")
	for _, failed := range []bool{false, true} {
		req.Options.Failed = failed
		runTiers(t.Context(), req, tierWith("unit", result.Pass, Plan{}))
	}
	if trace() != "up" {
		t.Error(trace())
	}
}

func TestATierIsPlannedAgainInANewWorkspaceAfterItsSetup(t *testing.T) {
	req, trace := requestWith(t, "unit: {setup: [echo Generated >>trace]}")
	workspaces := map[*Workspace]bool{}
	tier := tierWith("unit", result.Pass, Plan{})
	tier.Plan = func(_ context.Context, req Request) (*Plan, error) {
		workspaces[req.Workspace] = true
		return &Plan{Jobs: []*runner.Job{jobOf("p", result.Test{Name: "Test" + trace(), Verdict: result.Pass})}}, nil
	}
	got := runTiers(t.Context(), req, tier)[0].Suites[0].Tests
	if len(got) != 1 || got[0].Name != "TestGenerated" || len(workspaces) != 2 {
		t.Errorf("ran %+v, in %d workspaces", got[0], len(workspaces))
	}
}

// cluster exports a variable, and notes its end in the trace.
type cluster struct {
	resource.Step
	trace string
}

func (cluster) Start(context.Context, environ.Env) (environ.Env, error) {
	return environ.Env{"CLUSTER=kind"}, nil
}

func (c cluster) Stop(context.Context, *result.Tier) error {
	return exec.Command("sh", "-c", `echo deleted >>"$0"`, c.trace).Run()
}

func TestLateSetupRunsWhileThePlansResourcesAreUp(t *testing.T) {
	req, trace := requestWith(t, "e2e: {setup: [echo $CLUSTER >>trace], teardown: [echo down-$CLUSTER >>trace]}")
	tier := tierWith("e2e", result.Pass, Plan{Resources: func(_ []*runner.Job, s Services) resource.Resource {
		return resource.InOrder(s.Compose, cluster{trace: req.Config.Abs("trace")}, s.Commands)
	}})
	tier.LateSetup = true
	runTiers(t.Context(), req, tier)
	if trace() != "kind down-kind deleted" {
		t.Error(trace())
	}
}
