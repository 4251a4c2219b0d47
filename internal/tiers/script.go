package tiers

import (
	"context"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers/script"
)

// Script returns the script tier.
func Script(c *config.Config) Tier {
	return Tier{Name: "script", Budget: budgetOf(c.Script.Budget), Plan: planScripts}
}

// scriptRun is the script tier from its set-up to its teardown.
type scriptRun struct {
	*Session
	runner script.Runner
	// docker is nil unless an image names this tier.
	docker *dockerRun
}

func planScripts(_ context.Context, s *Session) (*Plan, error) {
	c := s.Config
	files, err := script.Find(c)
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		return &Plan{Absent: "no *" + script.Suffix + " under " + c.Script.Dir}, nil
	}
	var tests []nameable
	for _, file := range files {
		tests = append(tests, nameable{suite: file.Suite(), test: file.Name(), file: string(file), line: 1})
	}
	chosen, err := s.chooseByName(tests, c.Script.Dir)
	if err != nil {
		return nil, err
	}
	r := &scriptRun{Session: s}
	plan := &Plan{
		// Scripts tend to share ports and files.
		Workers: 1, InOrder: c.Jobs <= 1,
		Filtered: len(s.Args) > 0, Affected: r.affected, SetUp: r.setUp,
		TearDown: func(ctx context.Context, _ *result.Tier) error { return r.docker.close(ctx) },
	}
	for i, test := range tests {
		if chosen[i] {
			plan.Jobs = append(plan.Jobs, r.job(test))
		}
	}
	return plan, nil
}

func (r *scriptRun) job(t nameable) *runner.Job {
	return &runner.Job{Suite: t.suite, Tests: []string{t.test}, Run: func(ctx context.Context, a runner.Attempt) *result.Suite {
		return r.runAsTest(a.Emit, t, r.rerunByName("script", t.file), func(log io.Writer) *result.Test {
			return r.runner.Run(ctx, script.File(t.file), log)
		})
	}}
}

// affected lets a change to one script run only that script.
func (r *scriptRun) affected(job *runner.Job, changed []string) string {
	own := r.Config.Abs(job.Suite + "/" + job.Tests[0])
	if slices.Contains(changed, own) {
		return job.Tests[0] + " changed"
	}
	return r.anyButProse(job, slices.DeleteFunc(slices.Clone(changed), func(file string) bool {
		return strings.HasSuffix(file, script.Suffix)
	}))
}

func (r *scriptRun) setUp(ctx context.Context, _ []*runner.Job) error {
	c := r.Config
	if c.Script.Build != "" {
		if err := r.runShellStep(ctx, "script.build", c.Script.Build, runner.Command{Env: r.Env}); err != nil {
			return err
		}
	}
	binary, err := scriptBinary(c)
	if err != nil {
		return err
	}
	// An empty PLEXTEST_BINARY hides that of a run around this one.
	env := slices.Concat(r.Env, envPairs(c.Script.Env), []string{"PLEXTEST_BINARY=" + binary})
	if r.needsImages("script") {
		if r.docker, err = r.openDocker(ctx, c.Script.Env, true); err != nil {
			return err
		}
		if _, err := r.docker.buildImages(ctx, "script"); err != nil {
			return err
		}
		env = append(env, r.docker.env()...)
	}
	r.runner = script.Runner{Root: c.Root, Env: env, Timeout: c.Script.Timeout}
	return nil
}

func (s *Session) needsImages(tier string) bool {
	return slices.ContainsFunc(s.Config.Images, func(image config.Image) bool { return image.NeededBy(tier) })
}

// scriptBinary returns the absolute path of script.binary, if one is configured.
func scriptBinary(c *config.Config) (string, error) {
	name := c.Script.Binary
	if name == "" {
		return "", nil
	}
	// LookPath adds .exe on Windows.
	if binary, err := exec.LookPath(c.Abs(name)); err == nil {
		return binary, nil
	}
	switch info, err := os.Stat(c.Abs(name)); {
	case err == nil && info.IsDir():
		return "", fault.Environment("script.binary %s is a folder; name the program in it", name)
	case err == nil:
		return "", fault.Environment("script.binary %s is not executable; run chmod +x on it", name)
	case c.Script.Build == "":
		return "", fault.Environment("script.binary %s is missing; build it first, or set script.build", name)
	}
	return "", fault.Environment("script.binary %s is missing after script.build; make the two agree on its path", name)
}
