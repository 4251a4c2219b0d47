package script

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
)

const tierName = "script"

// Tier is the script tier.
var Tier = tiers.Tier{
	Name:      tierName,
	Watchable: true,
	Help: tiers.Help{
		Args:  "[names]",
		Short: "Build the binary once and run the *_test.sh scripts against it",
		Long: `Run script.build once, then each *_test.sh under script.dir, the *.bats files there
if script.bats is on, and script.commands. They run one at a time unless --jobs is
given. Each finds the binary in PLEXTEST_BINARY and a folder of its own in TMPDIR.

A script's exit status 0 is a pass, 77 a skip and any other a failure. One with
_xfail_ in its name is expected to fail.

A name is a file, a folder, FILE:TEST for bats, a command's name, a glob or a part of one.`,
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
	workdir string
	// env is the environment of the scripts.
	env environ.Env
	// docker is nil unless an image names this tier.
	docker *containers.Run
}

func plan(_ context.Context, s *tiers.Session) (*tiers.Plan, error) {
	c := s.Config
	files, err := Find(c)
	if err != nil {
		return nil, err
	}
	if !c.Script.Bats && slices.ContainsFunc(files, File.isBats) {
		s.Emit.Note("the *.bats files under %s are not run; set script.bats to true to run them", c.Script.Dir)
		files = slices.DeleteFunc(files, File.isBats)
	}
	if len(files)+len(c.Script.Commands) == 0 {
		return &tiers.Plan{Absent: "no *" + Suffix + " under " + c.Script.Dir}, nil
	}
	r := &run{Session: s}
	if r.workdir, err = c.ScriptWorkdir(); err != nil {
		return nil, err
	}
	sources := r.sources(files)
	var tests []tiers.Test
	for _, source := range sources {
		tests = append(tests, source.tests...)
	}
	chosen, err := s.ChooseByName(tests, c.Script.Dir)
	if err != nil {
		return nil, err
	}
	plan := &tiers.Plan{
		// Scripts tend to share ports and files.
		Workers: 1, InOrder: c.Jobs <= 1,
		FiltersTests: len(s.Args) > 0, Affected: r.affected, SetUp: r.setUp,
		TearDown: func(ctx context.Context, _ *result.Tier) error { return r.docker.Close(ctx) },
	}
	for _, source := range sources {
		var names []string
		for i, test := range source.tests {
			if chosen[i] {
				names = append(names, test.Name)
			}
		}
		if chosen = chosen[len(source.tests):]; len(names) > 0 {
			job := source.job(names)
			plan.Jobs, plan.DynamicTests = append(plan.Jobs, job), plan.DynamicTests || len(job.Tests) == 0
		}
	}
	return plan, nil
}

// source is a script, a bats file or a command: its tests, and the job that runs some of them.
type source struct {
	tests []tiers.Test
	job   func(names []string) *runner.Job
}

func (r *run) sources(files []File) (all []source) {
	for _, file := range files {
		if file.isBats() {
			parsed := r.readBatsFile(file)
			all = append(all, source{parsed.tests(), parsed.job})
			continue
		}
		aliases := []string{strings.TrimSuffix(file.Name(), Suffix), strings.TrimSuffix(file.Name(), ".sh")}
		test := tiers.Test{Suite: file.Suite(), Name: file.Name(), File: string(file), Line: 1, Aliases: aliases}
		all = append(all, source{[]tiers.Test{test}, func([]string) *runner.Job { return r.scriptJob(test) }})
	}
	for _, command := range r.Config.Script.Commands {
		all = append(all, source{[]tiers.Test{{Suite: commandsSuite, Name: command.Name}}, func([]string) *runner.Job { return r.commandJob(command) }})
	}
	return all
}

func (r *run) scriptJob(t tiers.Test) *runner.Job {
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
		switch {
		case job.Suite == commandsSuite && len(changes.Files) > 0:
			// A linter reads documentation and scripts too.
			return repo.Rel(r.Config.Root, changes.Files[0]) + " changed, and a command can depend on any file"
		case job.Suite == commandsSuite, File(job.Suite).isBats():
			return r.AnyButProse(changes.Files)
		case changes.Covers(r.Config.Abs(job.Suite + "/" + job.Tests[0])):
			return job.Tests[0] + " changed"
		}
		return r.AnyButProse(others)
	}, nil
}

func (r *run) setUp(ctx context.Context, _ []*runner.Job) error {
	c := r.Config
	r.docker = nil
	if c.Script.Build != "" {
		if err := r.RunShellStep(ctx, "script.build", c.Script.Build, proc.Command{Env: r.Env}); err != nil {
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
