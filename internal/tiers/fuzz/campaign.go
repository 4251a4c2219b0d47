package fuzz

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/gotier"
)

// shutDownTime lets Go give up on a stuck worker by itself.
const shutDownTime = 3 * time.Second

// campaign is one run of the tier.
type campaign struct {
	req   tiers.Request
	tests *gotier.Tests
	// deadline is set once everything is built.
	deadline time.Time
}

func newCampaign(req tiers.Request, tests *gotier.Tests) *campaign {
	return &campaign{req: req, tests: tests}
}

// run is the plan's Run. Each slice is a job of its own, and the rows are reported once the time is up.
func (c *campaign) run(ctx context.Context, jobs []*runner.Job, o runner.Options) runner.Summary {
	began := time.Now()
	c.req.Emit(result.Event{Kind: result.Planned, Jobs: suitesOf(jobs)})
	for _, job := range jobs {
		select {
		case <-job.Ready:
		case <-ctx.Done():
		}
	}
	started := time.Now()
	c.deadline = started.Add(c.req.Config.Fuzz.Time)
	targets := c.targetsOf(jobs)
	whyStopped := c.fuzzAll(ctx, targets, o)
	testTime := time.Since(started)
	c.listUnfuzzed(targets, whyStopped)
	c.warnOfHangs(targets)

	reporting := runner.Options{InOrder: true, Quarantine: o.Quarantine, Emit: o.Emit}
	summary := runner.Run(context.WithoutCancel(ctx), reportingJobs(jobs, targets, whyStopped), reporting)
	summary.ReadyAfter = started.Sub(began)
	summary.TestTime = testTime
	return summary
}

func suitesOf(jobs []*runner.Job) (suites []string) {
	for _, job := range jobs {
		suites = append(suites, job.Suite)
	}
	return suites
}

func (c *campaign) targetsOf(jobs []*runner.Job) (targets []*target) {
	for _, job := range jobs {
		pkg := c.tests.Package(job.Suite)
		for _, name := range job.Tests {
			root := cmp.Or(string(c.req.Config.Fuzz.Corpus), pkg.FuzzCacheDir())
			inputs := corpus{target: name, generated: filepath.Join(root, pkg.ImportPath), packageDir: pkg.Dir}
			targets = append(targets, &target{name: name, job: job, corpus: inputs, lastFuzzed: inputs.lastFuzzed()})
		}
	}
	return targets
}

// fuzzAll returns why it ended before the time was up, if it did.
func (c *campaign) fuzzAll(ctx context.Context, targets []*target, o runner.Options) (whyStopped string) {
	turns := newSchedule(targets, c.req.Config.Fuzz.Time)
	for ctx.Err() == nil {
		t, length := turns.next(time.Until(c.deadline))
		if t == nil {
			return ""
		}
		c.takeTurn(ctx, c.newSlice(t, length), o)
		excused := o.Quarantine.Covers(t.job.Suite, &result.Test{Name: t.name})
		if o.FailFast && t.settled != nil && t.settled.Counts().Red() && !excused {
			return result.ReasonFailFast
		}
	}
	if cause := context.Cause(ctx); fault.KindOf(cause) != "" {
		whyStopped, _ = fault.Split(cause)
	}
	return cmp.Or(whyStopped, result.ReasonInterrupted)
}

// newSlice allows as long again for starting up, but lets the run end no later than a tenth after its time.
func (c *campaign) newSlice(t *target, length time.Duration) *slice {
	leeway := c.req.Config.Fuzz.Time / 25
	return &slice{
		target: t,
		length: length,
		limit:  min(2*length+shutDownTime, time.Until(c.deadline)+leeway),
		grace:  min(leeway, proc.DefaultGrace),
	}
}

// takeTurn runs a slice as a job, so that it gets what the tier does around each test process.
func (c *campaign) takeTurn(ctx context.Context, s *slice, o runner.Options) {
	t := s.target
	attempted := false
	job := &runner.Job{Suite: t.job.Suite, Tests: []string{t.name}}
	job.Run = func(ctx context.Context, a runner.Attempt) runner.Outcome {
		attempted = true
		t.settled = c.fuzz(ctx, s, a)
		return runner.Outcome{Suite: &result.Suite{}, Unselected: a.Tests}
	}
	quiet := runner.Options{Env: o.Env, PerAttempt: o.PerAttempt, Emit: func(result.Event) {}}
	summary := runner.Run(ctx, []*runner.Job{job}, quiet)
	if !attempted && ctx.Err() == nil {
		t.settled = summary.Suites[0]
	}
}

// fuzz runs one slice, and returns the target's rows if that has settled them.
func (c *campaign) fuzz(ctx context.Context, s *slice, a runner.Attempt) *result.Suite {
	t := s.target
	workers := fmt.Sprint("-test.parallel=", cmp.Or(c.req.Config.Jobs, runtime.GOMAXPROCS(0)))
	command, built := c.tests.Executor().FuzzCommand(a.Suite, a.Env, []string{workers}, s.flags())
	if !built {
		return unstarted(t, t.job.Run(ctx, a).Suite.Problems...)
	}
	if err := c.runSlice(ctx, s, command); err != nil {
		return unstarted(t, result.Problem{Stage: "package", Reason: "the test binary could not be run: " + err.Error()})
	}
	var settled *result.Suite
	if !s.uneventful() {
		settled = settle(s, t.job.Run(ctx, a).Suite, c.req.Config.Root, c.tests.Rerun(a.Suite, t.name))
	}
	outcome := describe(s.output.runs, s.output.newInputs)
	if settled != nil {
		outcome = strings.TrimSuffix(string(settled.Tests[0].Verdict)+", "+settled.Tests[0].Reason, ", ")
	}
	c.req.Emit.Note("%s %s: %s (%s left)", a.Suite, t.name, outcome, seconds(time.Until(c.deadline)))
	return settled
}

func unstarted(t *target, problems ...result.Problem) *result.Suite {
	row := &result.Test{Name: t.name, Verdict: result.NotRun, Reason: problems[0].Reason}
	return &result.Suite{Tests: []*result.Test{row}, Problems: problems}
}

// runSlice shows a slice as it goes, and records it.
func (c *campaign) runSlice(ctx context.Context, s *slice, command proc.Command) error {
	t := s.target
	title := t.job.Suite + " " + t.name
	log, err := c.req.Cache.NewLog(title)
	if err != nil {
		return err
	}
	show := func(text string) { c.req.Emit(result.Event{Kind: result.Building, Suite: name, Text: text}) }
	s.output.onProgress = func() {
		counts := describe(s.output.runs, s.output.newInputs)
		show(fmt.Sprintf("fuzzing %s: %s (%s left)", title, counts, seconds(time.Until(c.deadline))))
	}
	s.output.onProgress()
	defer show("")

	started := time.Now()
	if err := s.run(ctx, command, log); err != nil {
		return err
	}
	t.record(s)
	span := result.Span{Kind: name, Name: title, Started: started, Elapsed: s.exit.Elapsed, Failed: s.input != ""}
	c.req.Emit(result.Event{Kind: result.Worked, Span: span})
	if err := t.corpus.markFuzzed(time.Now()); err != nil {
		return fmt.Errorf("%w; set fuzz.corpus to a folder that you can write", err)
	}
	return nil
}

// listUnfuzzed names every target that got no time, where the summary would name only the first few.
func (c *campaign) listUnfuzzed(targets []*target, whyStopped string) {
	var names []string
	for _, t := range targets {
		if t.turns == 0 && t.settled == nil {
			names = append(names, t.job.Suite+" "+t.name)
		}
	}
	if len(names) > 0 && whyStopped == "" {
		c.req.Emit.Warn("%d of %d targets got no time, and go first next time; a longer --time covers them all:\n  %s",
			len(names), len(targets), strings.Join(names, "\n  "))
	}
}

func (c *campaign) warnOfHangs(targets []*target) {
	for _, t := range targets {
		if t.mayHang && t.settled == nil {
			c.req.Emit.Warn("%s %s was stuck in an input when its time ended; "+
				"Go reports a hang only after 10s, so fuzz it alone for 30s or more", t.job.Suite, t.name)
		}
	}
}

// reportingJobs returns jobs that only report what became of their targets.
func reportingJobs(jobs []*runner.Job, targets []*target, whyStopped string) (reporting []*runner.Job) {
	byJob := map[*runner.Job][]*target{}
	for _, t := range targets {
		byJob[t.job] = append(byJob[t.job], t)
	}
	for _, job := range jobs {
		report := func(_ context.Context, a runner.Attempt) runner.Outcome {
			suite := &result.Suite{}
			for _, t := range byJob[job] {
				row := t.row(whyStopped)
				tiers.Announce(a.Emit, job.Suite, row)
				suite.Tests = append(suite.Tests, row)
				suite.Elapsed += t.elapsed
				if t.settled != nil {
					suite.AddProblems(t.settled.Problems)
				}
			}
			return runner.Outcome{Suite: suite}
		}
		// A package whose targets could not be read has only its build failure to report.
		if len(job.Tests) == 0 && whyStopped == "" {
			report = job.Run
		}
		reporting = append(reporting, &runner.Job{Suite: job.Suite, Tests: job.Tests, Run: report})
	}
	return reporting
}
