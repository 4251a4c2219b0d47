package script

import (
	"context"
	"io"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
)

const tierName = "script"

// Tier is the script tier.
var Tier = tiers.Tier{
	Name:       tierName,
	Watchable:  true,
	ListsTests: true,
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

// scripts makes and runs the tier's jobs.
type scripts struct {
	req      tiers.Request
	settings Settings
}

func plan(_ context.Context, req tiers.Request) (*tiers.Plan, error) {
	c := req.Config
	files, err := Find(c)
	if err != nil {
		return nil, err
	}
	if !c.Script.Bats && slices.ContainsFunc(files, File.isBats) {
		req.Emit.Note("the *.bats files under %s are not run; set script.bats to true to run them", c.Script.Dir)
		files = slices.DeleteFunc(files, File.isBats)
	}
	if len(files)+len(c.Script.Commands) == 0 {
		return &tiers.Plan{Absent: "no *" + config.ScriptSuffix + " under " + c.Script.Dir}, nil
	}
	workdir, err := c.ScriptWorkdir()
	if err != nil {
		return nil, err
	}
	s := scripts{req: req, settings: Settings{
		Tier:     tierName,
		Commands: c.Script.Commands,
		Workdir:  workdir,
		Env:      c.Script.Env,
		Timeout:  c.Script.Timeout,
	}}
	set := NewSet(req, s.settings, files)
	jobs, err := chooseJobs(req, set)
	if err != nil {
		return nil, err
	}
	plan := &tiers.Plan{
		Jobs:         jobs,
		FiltersTests: len(req.Options.Args) > 0,
		FilteredOut:  tiers.NotIn(jobs, set.Tests()),
		DynamicTests: slices.ContainsFunc(jobs, func(job *runner.Job) bool { return len(job.Tests) == 0 }),
		Affected:     s.affected,
		TestsBinary:  c.Script.Binary != "",
		Build:        req.BuildCommand("script.build", c.Script.Build),
	}
	plan.Resources = func(_ []*runner.Job, services tiers.Services) resource.Resource {
		return s.resources(plan.Build, services)
	}
	// Scripts tend to share ports and files.
	if !c.Script.UsesSlots() {
		plan.Slots = 1
		plan.InOrder = c.Jobs <= 1
	}
	return plan, nil
}

// source is a script, a bats file or a command: its tests, and the job that runs some of them.
type source struct {
	tests []tiers.Test
	job   func(names []string) *runner.Job
}

func (s scripts) sources(files []File) (all []source) {
	for _, file := range files {
		if file.isBats() {
			parsed := s.readBatsFile(file)
			all = append(all, source{parsed.tests(), parsed.job})
			continue
		}
		aliases := []string{strings.TrimSuffix(file.Name(), config.ScriptSuffix), strings.TrimSuffix(file.Name(), ".sh")}
		test := tiers.Test{Suite: file.Suite(), Name: file.Name(), File: string(file), Line: 1, Aliases: aliases}
		all = append(all, source{[]tiers.Test{test}, func([]string) *runner.Job { return s.scriptJob(test) }})
	}
	for _, command := range s.settings.Commands {
		test := tiers.Test{Suite: s.commandsSuite(), Name: command.Name}
		all = append(all, source{[]tiers.Test{test}, func([]string) *runner.Job { return s.commandJob(command) }})
	}
	return all
}

// chooseJobs returns the jobs of the tests that the command line selects.
func chooseJobs(req tiers.Request, set Set) ([]*runner.Job, error) {
	tests := set.Tests()
	isChosen, err := req.ChooseByName(tests, req.Config.Script.Dir)
	var chosen []tiers.Test
	for i, yes := range isChosen {
		if yes {
			chosen = append(chosen, tests[i])
		}
	}
	return set.Jobs(chosen), err
}

func (s scripts) scriptJob(t tiers.Test) *runner.Job {
	run := func(ctx context.Context, a runner.Attempt) runner.Outcome {
		return s.req.RunAsTest(a.Emit, t, s.req.Rerun(s.settings.Tier, t.File), func(log io.Writer) *result.Test {
			return s.runScript(ctx, File(t.File), a.Env, log)
		})
	}
	source := &runner.Source{Name: t.File, Paths: []string{s.req.Config.Abs(t.File)}, Settings: s.describe()}
	return &runner.Job{Suite: t.Suite, Tests: []string{t.Name}, Source: source, Run: run}
}

// describe returns the settings that every job runs under.
func (s scripts) describe() []string {
	return []string{repo.Rel(s.req.Config.Root, s.settings.Workdir), s.settings.Timeout.String()}
}

// affected lets a change to one script run only that script.
func (s scripts) affected(_ context.Context, changes *repo.Changes) (tiers.Reasons, error) {
	c := s.req.Config
	isScript := func(file string) bool { return strings.HasSuffix(file, config.ScriptSuffix) }
	others := slices.DeleteFunc(slices.Clone(changes.Files), isScript)
	return func(job *runner.Job) string {
		switch {
		case job.Suite == s.commandsSuite() && len(changes.Files) > 0:
			// A linter reads documentation and scripts too.
			return repo.Rel(c.Root, changes.Files[0]) + " changed, and a command can depend on any file"
		case job.Suite == s.commandsSuite(), File(job.Suite).isBats():
			return tiers.AnyButDocumentation(c.Root, changes.Files)
		case changes.Covers(c.Abs(job.Suite + "/" + job.Tests[0])):
			return job.Tests[0] + " changed"
		}
		return tiers.AnyButDocumentation(c.Root, others)
	}, nil
}
