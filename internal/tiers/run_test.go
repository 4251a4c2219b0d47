package tiers

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

func bareSession(t *testing.T) *Session {
	run, err := (&cache.Cache{Dir: t.TempDir(), MaxSize: 1 << 20}).Begin("/repo")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = run.End() })
	return &Session{Config: &config.Config{Root: "/repo"}, Cache: run, Emit: func(result.Event) {}}
}

func tierWith(name string, verdict result.Verdict, plan Plan) Tier {
	plan.Jobs = []*runner.Job{{Suite: "p", Tests: []string{"T"}, Run: func(context.Context, runner.Attempt) *result.Suite {
		return &result.Suite{Tests: []*result.Test{{Name: "T", Verdict: verdict}}}
	}}}
	return Tier{
		Name: name, Budget: func(*config.Config) result.Budget { return result.Budget{} },
		Needs: func(*Session) ([]Need, error) { return nil, nil },
		Plan:  func(context.Context, *Session) (*Plan, error) { return &plan, nil },
	}
}

func TestAFailingTierStopsTheRestUnlessToldToGoOn(t *testing.T) {
	all := []Tier{tierWith("a", result.Fail, Plan{}), tierWith("b", result.Pass, Plan{Absent: "none"}), tierWith("c", result.Pass, Plan{})}
	for keepGoing, last := range map[bool]result.Status{false: result.StatusNotRun, true: result.StatusPass} {
		s := bareSession(t)
		s.KeepGoing = keepGoing
		var got []result.Status
		for _, tier := range Run(t.Context(), s, all).Tiers {
			got = append(got, tier.Status)
		}
		if !slices.Equal(got, []result.Status{result.StatusFail, result.StatusAbsent, last}) {
			t.Errorf("keep going %v: %v", keepGoing, got)
		}
	}
}

func TestAFailedSetUpRunsNothingAndIsTornDown(t *testing.T) {
	tornDown := false
	tier := Run(t.Context(), bareSession(t), []Tier{tierWith("a", result.Pass, Plan{
		SetUp:    func(context.Context, []*runner.Job) error { return fault.Environment("no kiln\nits log") },
		TearDown: func(context.Context, *result.Tier) error { tornDown = true; return nil },
	})}).Tiers[0]
	want := result.Problem{Stage: "setup", Reason: "no kiln", Output: "its log"}
	if !tornDown || tier.Counts.NotRun != 1 || tier.Problems[0] != want || tier.Fault != "environment" {
		t.Errorf("torn down %v: %+v", tornDown, tier)
	}
}

func TestTearDownOutlastsAnInterruptAndCanFailTheTier(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	tier := Run(ctx, bareSession(t), []Tier{tierWith("a", result.Pass, Plan{TearDown: func(ctx context.Context, _ *result.Tier) error {
		interrupt()
		return errors.Join(ctx.Err(), errors.New("a container is stuck"))
	}})}).Tiers[0]
	if tier.Status != result.StatusFail || tier.Problems[0].Reason != "a container is stuck" {
		t.Errorf("%+v", tier)
	}
}

func TestOnlyTheNeedsOfTheSelectedJobsStopARun(t *testing.T) {
	lacks := func(name string, blocks func(*runner.Job) bool) Need {
		return Need{Single(func(context.Context) Finding { return Gap(name, "no "+name, "get one") }), blocks}
	}
	tier := tierWith("a", result.Pass, Plan{SetUp: func(context.Context, []*runner.Job) error { return errors.New("set up") }})
	tier.Needs = func(*Session) ([]Need, error) {
		other := func(job *runner.Job) bool { return job.Suite == "other" }
		return []Need{lacks("kiln", EveryJob), lacks("brush", nil), lacks("wheel", other), lacks("clay", EveryJob)}, nil
	}
	got := Run(t.Context(), bareSession(t), []Tier{tier}).Tiers[0]
	if want := (result.Problem{Stage: "setup", Reason: "no kiln; get one", Output: "no clay; get one"}); got.Problems[0] != want || got.Fault != "environment" {
		t.Errorf("%+v", got)
	}
}

func TestARunLeavesItsPlanAsItWas(t *testing.T) {
	tier := tierWith("a", result.Pass, Plan{SetUp: func(_ context.Context, jobs []*runner.Job) error {
		if jobs[0].Whole {
			return errors.New("the run before has changed the job")
		}
		jobs[0].Whole = true
		return nil
	}})
	for range 2 {
		if got := Run(t.Context(), bareSession(t), []Tier{tier}).Tiers[0]; got.Status != result.StatusPass {
			t.Errorf("%+v", got)
		}
	}
}
