// Package fuzz is the tier that shares a span of time between a repository's fuzz targets.
//
// Each package is built once, as go test -fuzz builds it. Then one target at a time gets a slice of
// the time, on every CPU (campaign.go). schedule.go decides whose turn it is, slice.go runs the
// binary, and verdict.go replays what failed. corpus.go knows the files that last between runs.
package fuzz

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo/modules"
	"github.com/plextest/plextest/internal/repo/source"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

const (
	name      = "fuzz"
	noTargets = "no fuzz targets"
)

// Tier is the fuzz tier.
var Tier = tiers.Tier{
	Name:       name,
	ListsTests: true,
	Standalone: true,
	Help: tiers.Help{
		Args:  "[packages] [-- go test flags]",
		Short: "Fuzz every target of every module, within one span of time",
		Long: `Share a span of time between the fuzz targets of every module. Each target gets a
first share, the least recently fuzzed first, and the rest goes to those that still
find new inputs. A failing input is saved in the package's testdata, where go test
finds it, and the other targets go on. -run and -skip choose targets.`,
		Example: `  plextest fuzz --time 10m
  plextest fuzz --time 30s ./internal/csv -- -run FuzzRow
  plextest fuzz --time 2m --changed
  plextest fuzz --replay`,
	},
	Flags: func(flags *pflag.FlagSet, _ *tiers.Options) {
		flags.Duration("time", 0, "fuzz for this `DURATION` in all, not counting the build")
		config.BindFlag(flags, "time", "fuzz.time")
		flags.Bool("replay", false, "run the seeds and saved inputs as plain tests, and do not fuzz")
		config.BindFlag(flags, "replay", "fuzz.replay")
	},
	GoFlags: func(c *config.Config) []string { return c.Fuzz.Flags },
	Budget:  func(*config.Config) result.Budget { return result.Budget{} },
	Needs:   needs,
	Absent:  gotier.AbsentUnless(func(_ *source.Layout, file *source.File) bool { return file.IsGoTest() }, noTargets),
	Plan:    plan,
}

func spec(req tiers.Request) gotier.Spec {
	c := req.Config
	return gotier.Spec{
		Name: name,
		Settings: config.GoTier{
			Exclude:  c.Fuzz.Exclude,
			Flags:    c.Fuzz.Flags,
			Env:      c.Fuzz.Env,
			BuildEnv: c.Fuzz.BuildEnv,
			Timeout:  c.Fuzz.Timeout,
		},
		Defaults: modules.ParsePatterns(c.Root, c.Fuzz.Packages),
		Fuzzing:  !req.Config.Fuzz.Replay,
	}
}

func needs(req tiers.Request) ([]tiers.Need, error) {
	toolchain, err := gotier.ToolchainNeed(req, spec(req))
	return []tiers.Need{toolchain}, err
}

func plan(ctx context.Context, req tiers.Request) (*tiers.Plan, error) {
	if req.Options.Stress.On() && !req.Config.Fuzz.Replay {
		return nil, fault.Usage("--stress cannot repeat fuzzing; give a longer --time, or add --replay")
	}
	tests, err := gotier.Load(ctx, req, spec(req))
	if err != nil {
		return nil, err
	}
	p := tests.Plan
	p.Jobs = keepTargets(p.Jobs)
	p.DynamicTests = false
	if len(p.Jobs) == 0 && p.Absent == "" && len(req.Options.Args) == 0 && !p.FiltersTests {
		p.Absent = noTargets
	}
	if !req.Config.Fuzz.Replay {
		p.Serial = true
		p.Run = newCampaign(req, tests).run
	}
	return p, nil
}

// keepTargets narrows jobs to their fuzz targets. A package that cannot be read stays, since it may have some.
func keepTargets(jobs []*runner.Job) []*runner.Job {
	notTarget := func(test string) bool { return !strings.HasPrefix(test, "Fuzz") }
	for _, job := range jobs {
		job.Tests = slices.DeleteFunc(slices.Clone(job.Tests), notTarget)
		job.Parent = ""
		job.Expand = nil
		job.Run = rerunByReplay(job.Run)
	}
	return slices.DeleteFunc(jobs, func(job *runner.Job) bool { return len(job.Tests) == 0 && job.Unreadable == "" })
}

type runFunc = func(context.Context, runner.Attempt) runner.Outcome

// rerunByReplay adds --replay to the rerun commands, so that they end as soon as the inputs pass.
func rerunByReplay(run runFunc) runFunc {
	return func(ctx context.Context, a runner.Attempt) runner.Outcome {
		outcome := run(ctx, a)
		for _, row := range outcome.Suite.Tests {
			if row.Rerun != nil {
				row.Rerun = new(*row.Rerun)
				row.Rerun.Args = append([]string{"--replay"}, row.Rerun.Args...)
			}
		}
		return outcome
	}
}
