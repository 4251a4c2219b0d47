package e2e

import (
	"context"
	"io"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/e2e/chainsaw"
)

// chainsawTests are the Chainsaw tests that its own settings select.
type chainsawTests struct {
	req      tiers.Request
	found    contents
	settings *chainsaw.Settings
	list     []tiers.Test
	byID     map[result.TestID]chainsaw.Test
}

func loadChainsaw(req tiers.Request, found contents) (*chainsawTests, error) {
	settings, err := chainsaw.LoadSettings(req.Config)
	if err != nil {
		return nil, err
	}
	c := &chainsawTests{req: req, found: found, settings: settings, byID: map[result.TestID]chainsaw.Test{}}
	for _, suite := range found.suites {
		for _, test := range suite.Tests {
			if settings.Selects(test) {
				c.byID[result.TestID{Suite: suite.Dir, Name: test.Name}] = test
				c.list = append(c.list, tiers.Test{Suite: suite.Dir, Name: test.Name, File: test.File, Line: test.Line})
			}
		}
	}
	return c, nil
}

func (c *chainsawTests) has(suite, name string) bool {
	_, found := c.byID[result.TestID{Suite: suite, Name: name}]
	return found
}

func (c *chainsawTests) owns(job *runner.Job) bool {
	return len(job.Tests) > 0 && c.has(job.Suite, job.Tests[0])
}

// jobs puts the exclusive tests first, as Chainsaw itself does.
func (c *chainsawTests) jobs(chosen []tiers.Test) []*runner.Job {
	var exclusive, concurrent []*runner.Job
	for _, t := range chosen {
		switch test, found := c.byID[result.TestID{Suite: t.Suite, Name: t.Name}]; {
		case !found:
		case test.Exclusive:
			exclusive = append(exclusive, c.job(t, test))
		default:
			concurrent = append(concurrent, c.job(t, test))
		}
	}
	return slices.Concat(exclusive, concurrent)
}

func (c *chainsawTests) job(t tiers.Test, test chainsaw.Test) *runner.Job {
	return &runner.Job{
		Suite:      t.Suite,
		Tests:      []string{t.Name},
		Source:     c.sourceOf(t.Suite, test),
		Unreadable: test.Unreadable,
		Exclusive:  test.Exclusive,
		// Two rounds of one test would collide over its resources.
		Singleton: true,
		Run:       func(ctx context.Context, a runner.Attempt) runner.Outcome { return c.run(ctx, a, t, test) },
	}
}

func (c *chainsawTests) sourceOf(suite string, test chainsaw.Test) *runner.Source {
	settings := c.req.Config.E2E
	source := &runner.Source{
		Name:     suite,
		Paths:    []string{c.req.Config.Abs(test.Dir)},
		Settings: append([]string{settings.Timeout.String()}, settings.Chainsaw.Flags...),
		Program:  "chainsaw",
	}
	if file := c.settings.ConfigFile(); file != "" {
		source.Paths = append(source.Paths, file)
	}
	return source
}

func (c *chainsawTests) run(ctx context.Context, a runner.Attempt, t tiers.Test, test chainsaw.Test) runner.Outcome {
	req := c.req
	scratch, err := req.Cache.Scratch()
	if err != nil {
		return runner.Broken("chainsaw", err)
	}
	process := chainsaw.Runner{
		Root:      req.Config.Root,
		Settings:  c.settings,
		Env:       req.EnvWith(req.Config.E2E.Env).With(a.Env...),
		NoCluster: c.found.provider == config.ProviderNone,
		Timeout:   req.Config.E2E.Timeout,
	}
	return req.RunAsTest(a.Emit, t, req.Rerun(tierName, t.Suite+":"+t.Name), func(log io.Writer) *result.Test {
		return process.Run(ctx, test, scratch, log)
	})
}

// showNotes says where plextest departs from Chainsaw's settings.
func (c *chainsawTests) showNotes(context.Context) error {
	for _, note := range c.settings.Notes(c.req.Config, c.found.suites) {
		c.req.Emit.Note("%s", note)
	}
	return nil
}
