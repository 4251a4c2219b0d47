package tiers

import (
	"context"
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

func bareRequest(t *testing.T) Request {
	run, err := (&cache.Cache{Dir: t.TempDir(), MaxSize: 1 << 20}).Begin("/repo")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = run.End() })
	req := Request{Host: &Host{Env: os.Environ()}, Cache: run, IsOutput: func(string) bool { return false }}
	return req.quiet().For(&config.Config{Root: "/repo"})
}

func runTiers(ctx context.Context, req Request, tiers ...Tier) []*result.Tier {
	return Run(ctx, req, Entries([]*config.Config{req.Config}, tiers)).Tiers
}

func jobOf(suite string, row result.Test) *runner.Job {
	run := func(context.Context, runner.Attempt) runner.Outcome {
		return runner.Outcome{Suite: &result.Suite{Tests: []*result.Test{new(row)}}}
	}
	return &runner.Job{Suite: suite, Tests: []string{row.Name}, Run: run}
}

func tierWith(name string, verdict result.Verdict, plan Plan) Tier {
	plan.Jobs = []*runner.Job{jobOf("p", result.Test{Name: "T", Verdict: verdict})}
	return Tier{
		Name:   name,
		Budget: func(*config.Config) result.Budget { return result.Budget{} },
		Needs:  func(Request) ([]Need, error) { return nil, nil },
		Plan:   func(context.Context, Request) (*Plan, error) { return &plan, nil },
	}
}

// needing returns a plan whose jobs need the services, and then some resources.
func needing(resources ...resource.Resource) Plan {
	return Plan{Resources: func(_ []*runner.Job, s Services) resource.Resource {
		return resource.InOrder(s.All(), resource.InOrder(resources...))
	}}
}

func failingStep(err error) resource.Step { return func(context.Context) error { return err } }

func TestAFailingTierStopsTheRestUnlessToldToGoOn(t *testing.T) {
	all := []Tier{
		tierWith("a", result.Fail, Plan{}),
		tierWith("b", result.Pass, Plan{Absent: "none"}),
		tierWith("c", result.Pass, Plan{}),
	}
	for keepGoing, last := range map[bool]result.Status{false: result.StatusNotRun, true: result.StatusPass} {
		req := bareRequest(t)
		req.Options.KeepGoing = keepGoing
		var got []result.Status
		for _, tier := range runTiers(t.Context(), req, all...) {
			got = append(got, tier.Status)
		}
		if !slices.Equal(got, []result.Status{result.StatusFail, result.StatusAbsent, last}) {
			t.Errorf("keep going %v: %v", keepGoing, got)
		}
	}
}

func TestAFailedSetUpRunsNothingAndIsTornDown(t *testing.T) {
	tornDown := false
	cleanup := resource.Cleanup(func(context.Context, *result.Tier) error {
		tornDown = true
		return nil
	})
	plan := needing(cleanup, failingStep(fault.Environment("no kiln\nits log")))
	tier := runTiers(t.Context(), bareRequest(t), tierWith("a", result.Pass, plan))[0]
	want := result.Problem{Stage: "setup", Reason: "no kiln", Output: "its log"}
	if !tornDown || tier.Counts.NotRun != 1 || tier.Problems[0] != want || tier.Fault != "environment" {
		t.Errorf("torn down %v: %+v", tornDown, tier)
	}
}

func TestTearDownOutlastsAnInterruptAndCanFailTheTier(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	plan := needing(resource.Cleanup(func(ctx context.Context, _ *result.Tier) error {
		interrupt()
		return errors.Join(ctx.Err(), errors.New("a container is stuck"))
	}))
	tier := runTiers(ctx, bareRequest(t), tierWith("a", result.Pass, plan))[0]
	if tier.Status != result.StatusFail || tier.Problems[0].Reason != "a container is stuck" {
		t.Errorf("%+v", tier)
	}
}

// dying is a resource that fails as soon as the tests start.
type dying struct{ resource.Step }

var errDied = fault.Environment("the kiln went out")

func (dying) Wait(context.Context) error               { return errDied }
func (dying) Stop(context.Context, *result.Tier) error { return errDied }

func TestAResourceThatFailsStopsTheTestsAndSaysWhy(t *testing.T) {
	plan := needing(dying{failingStep(nil)})
	plan.Jobs = []*runner.Job{{Suite: "p", Tests: []string{"T"}, Ready: make(chan struct{})}}
	tier := tierWith("a", result.Pass, plan)
	tier.Plan = func(context.Context, Request) (*Plan, error) { return &plan, nil }
	got := runTiers(t.Context(), bareRequest(t), tier)[0]
	row := got.Suites[0].Tests[0]
	if row.Verdict != result.NotRun || row.Reason != errDied.Error() || len(got.Problems) != 1 || got.Fault == "" {
		t.Errorf("%+v in %+v", row, got)
	}
}

func TestOnlyTheNeedsOfTheSelectedJobsStopARun(t *testing.T) {
	lacks := func(name string, blocks func(*runner.Job) bool) Need {
		return Need{Single(func(context.Context) Finding { return Missing(name, "no "+name, "get one") }), blocks}
	}
	tier := tierWith("a", result.Pass, needing(failingStep(errors.New("set up"))))
	tier.Needs = func(Request) ([]Need, error) {
		other := func(job *runner.Job) bool { return job.Suite == "other" }
		return []Need{lacks("kiln", EveryJob), lacks("brush", nil), lacks("wheel", other), lacks("clay", EveryJob)}, nil
	}
	got := runTiers(t.Context(), bareRequest(t), tier)[0]
	want := result.Problem{Stage: "setup", Reason: "no kiln; get one", Output: "no clay; get one"}
	if got.Problems[0] != want || got.Fault != "environment" {
		t.Errorf("%+v", got)
	}
}

func TestAResourceChangesOnlyCopiesOfThePlansJobs(t *testing.T) {
	tier := tierWith("a", result.Pass, Plan{Resources: func(jobs []*runner.Job, s Services) resource.Resource {
		if jobs[0].Whole {
			t.Error("the run before has changed the job")
		}
		jobs[0].Whole = true
		return s.All()
	}})
	for range 2 {
		if got := runTiers(t.Context(), bareRequest(t), tier)[0]; got.Status != result.StatusPass {
			t.Errorf("%+v", got)
		}
	}
}

func TestAStrictProfileStaysRedUnderTheRunsPolicy(t *testing.T) {
	profiles := []*config.Config{{Profile: "strict", FailOnSkip: true}, {Profile: "lax"}}
	run := Run(t.Context(), bareRequest(t), Entries(profiles, []Tier{tierWith("a", result.Skip, Plan{})}))
	var got []result.Status
	for _, tier := range run.Tiers {
		tier.Judge(run.Policy, result.StatusNoTests)
		got = append(got, tier.Status)
	}
	if !slices.Equal(got, []result.Status{result.StatusFail, result.StatusSkipped}) {
		t.Error(got)
	}
}
