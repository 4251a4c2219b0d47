package script

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
)

const tierName = "script"

// Tier is the script tier.
var Tier = tiers.Tier{
	Name: tierName,
	Help: tiers.Help{
		Args:  "[names]",
		Short: "Build the binary once and run the *_test.sh scripts against it",
		Long: `Run script.build once, then each *_test.sh under script.dir from the repository's
root, one at a time unless --jobs is given. A script finds the binary in
PLEXTEST_BINARY and a folder of its own in TMPDIR.

Exit status 0 is a pass, 77 a skip and any other a failure. A script with _xfail_
in its name is expected to fail.

A name is a script, a folder, a glob or a part of a script's path.`,
		Example: `  plextest script
  plextest script tls_cert 'proxy_*'
  plextest script --jobs 4 --markdown scripts.md`,
		PassFlags: "scripts take no arguments; set variables in script.env",
	},
	Budget: func(c *config.Config) result.Budget { return tiers.BudgetOf(c.Script.Budget) },
	Needs:  needs,
	Plan:   plan,
}

// run is the script tier from its set-up to its teardown.
type run struct {
	*tiers.Session
	// env is the environment of the scripts.
	env []string
	// docker is nil unless an image names this tier.
	docker *containers.Run
}

func plan(_ context.Context, s *tiers.Session) (*tiers.Plan, error) {
	c := s.Config
	files, err := Find(c)
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		return &tiers.Plan{Absent: "no *" + Suffix + " under " + c.Script.Dir}, nil
	}
	var tests []tiers.Test
	for _, file := range files {
		aliases := []string{strings.TrimSuffix(file.Name(), Suffix), strings.TrimSuffix(file.Name(), ".sh")}
		tests = append(tests, tiers.Test{Suite: file.Suite(), Name: file.Name(), File: string(file), Line: 1, Aliases: aliases})
	}
	chosen, err := s.ChooseByName(tests, c.Script.Dir)
	if err != nil {
		return nil, err
	}
	r := &run{Session: s}
	plan := &tiers.Plan{
		// Scripts tend to share ports and files.
		Workers: 1, InOrder: c.Jobs <= 1,
		FiltersTests: len(s.Args) > 0, Affected: r.affected, SetUp: r.setUp,
		TearDown: func(ctx context.Context, _ *result.Tier) error { return r.docker.Close(ctx) },
	}
	for i, test := range tests {
		if chosen[i] {
			plan.Jobs = append(plan.Jobs, r.job(test))
		}
	}
	return plan, nil
}

func (r *run) job(t tiers.Test) *runner.Job {
	return &runner.Job{Suite: t.Suite, Tests: []string{t.Name}, Run: func(ctx context.Context, a runner.Attempt) *result.Suite {
		return r.RunAsTest(a.Emit, t, r.Command(tierName, t.File), func(log io.Writer) *result.Test {
			return r.runScript(ctx, File(t.File), a.Env, log)
		})
	}}
}

// affected lets a change to one script run only that script.
func (r *run) affected(_ context.Context, changes *repo.Set) (func(*runner.Job) string, error) {
	others := slices.DeleteFunc(slices.Clone(changes.Files), func(file string) bool { return strings.HasSuffix(file, Suffix) })
	return func(job *runner.Job) string {
		if changes.Covers(r.Config.Abs(job.Suite + "/" + job.Tests[0])) {
			return job.Tests[0] + " changed"
		}
		return r.AnyButProse(others)
	}, nil
}

func (r *run) setUp(ctx context.Context, _ []*runner.Job) error {
	c := r.Config
	r.docker = nil
	if c.Script.Build != "" {
		if err := r.RunShellStep(ctx, "script.build", c.Script.Build, runner.Command{Env: r.Env}); err != nil {
			return err
		}
	}
	binary, err := findBinary(c)
	if err != nil {
		return err
	}
	// An empty PLEXTEST_BINARY hides that of a run around this one.
	r.env = append(r.EnvWith(c.Script.Env), "PLEXTEST_BINARY="+binary)
	if containers.HasImages(c, tierName) {
		if r.docker, err = containers.Open(ctx, r.Session, r.EnvWith(c.Script.Env), true); err != nil {
			return err
		}
		if _, err := r.docker.Build(ctx, tierName); err != nil {
			return err
		}
		r.env = append(r.env, r.docker.TestEnv()...)
	}
	return nil
}
