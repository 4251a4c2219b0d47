package tiers

import (
	"context"
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"sync"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// sourcePasses caches the jobs that are no Go packages, such as scripts and Chainsaw tests.
type sourcePasses struct {
	req  Request
	tier string
	// ctx is that of the look-up, and lasts until Close.
	ctx   context.Context
	cache *passcache.Cache

	mu     sync.Mutex
	staged []*passcache.Staged
}

func newSourcePasses(req Request, tier string) *sourcePasses {
	return &sourcePasses{req: req, tier: tier}
}

// sourceJob is a job with its place in the cache.
type sourceJob struct {
	*runner.Job
	entry *passcache.Package
	reads inputs.Package
	miss  passcache.Miss
}

func (p *sourcePasses) LookUp(ctx context.Context, jobs []*runner.Job, terms Terms) (allCached bool, err error) {
	jobs = slices.DeleteFunc(slices.Clone(jobs), func(job *runner.Job) bool { return job.Source == nil })
	if len(jobs) == 0 {
		return true, nil
	}
	store, err := p.req.SharedStore()
	if err != nil {
		return false, err
	}
	p.ctx = ctx
	p.cache = &passcache.Cache{Local: p.req.Cache, Shared: store, Inputs: p.req.newChecker(), MaxAge: terms.MaxAge}
	var missed []sourceJob
	var entries []*passcache.Package
	for _, job := range jobs {
		s := p.describe(job, terms)
		hit, miss := p.cache.Lookup(ctx, s.entry)
		if !repeatPass(job, hit) {
			s.miss = miss
			missed = append(missed, s)
			entries = append(entries, s.entry)
		}
	}
	if len(missed) > 0 {
		// Only a listing from before the tests tells a file that they create and remove from one that was deleted.
		_, err := p.cache.Inputs.Files.List(ctx, p.req.Config.Root, repo.OwnSource)
		debuglog.Dropped(err, "list the repository")
	}
	allCached = true
	for i, hit := range p.cache.Fetch(ctx, entries) {
		if !repeatPass(missed[i].Job, hit) {
			allCached = false
			p.prepare(missed[i])
		}
	}
	return allCached, nil
}

func (p *sourcePasses) describe(job *runner.Job, terms Terms) sourceJob {
	c := p.req.Config
	env := p.req.EnvWith(c.ServicesOf(p.tier).Env)
	declared := declaredInputs(c, job)
	key := passcache.Key{
		Dir:       p.tier + " " + job.Source.Name,
		Build:     digest.Of(runtime.GOOS, runtime.GOARCH),
		Flags:     job.Source.Settings,
		Tests:     job.Tests,
		Inputs:    declared,
		Resources: terms.Fingerprint,
	}
	reads := inputs.Program(c.Root, declared)
	if len(job.Source.Paths) > 0 {
		reads.Dir = filepath.Dir(job.Source.Paths[0])
	}
	if job.Source.Program != "" {
		reads.Effects.Unlogged.Lookups = []string{job.Source.Program}
	}
	id := passcache.ID{Suite: fmt.Sprint(job.Source.Name, job.Tests), Tags: p.req.ID(p.tier).String()}
	return sourceJob{Job: job, reads: reads, entry: &passcache.Package{
		ID:           id,
		Key:          key.OnThisMachine(env),
		Machine:      digest.Of(c.Root),
		HasTestFiles: true,
		Env:          env,
	}}
}

// declaredInputs returns the job's own files with those that cache.inputs gives it, or nil if it gives none.
func declaredInputs(c *config.Config, job *runner.Job) []string {
	declared := c.Cache.InputsOfScript(job.Source.Name)
	if declared == nil {
		return nil
	}
	for _, path := range job.Source.Paths {
		declared = append(declared, patternOf(c.Root, path))
	}
	return declared
}

// repeatPass has a job report a cached pass and not run. It returns false if there is none.
func repeatPass(job *runner.Job, hit *passcache.Hit) bool {
	if hit == nil || len(hit.Processes) != 1 || hit.Processes[0].Rows == nil {
		return false
	}
	pass := hit.Processes[0]
	job.Cached = func() bool { return true }
	job.Expand = nil
	job.Whole = true
	job.Run = func(_ context.Context, a runner.Attempt) runner.Outcome {
		for _, row := range pass.Rows.Tests {
			Announce(a.Emit, a.Suite, row)
		}
		return runner.Outcome{Suite: &result.Suite{Cached: true, Elapsed: pass.Elapsed, Tests: pass.Rows.Tests}}
	}
	return true
}

// prepare has a job that missed stage its pass when it is done.
func (p *sourcePasses) prepare(s sourceJob) {
	if p.req.Options.Why && p.req.Options.Changed == "" {
		p.req.Emit.Note("%s: %s", s.Source.Name, p.cache.Explain(p.ctx, s.entry, s.miss))
	}
	p.cache.Inputs.Prefetch(p.ctx, s.reads)
	s.Done = func(suite *result.Suite) {
		if !Storable(suite) {
			return
		}
		if err := p.stage(s, suite); err != nil && p.req.Options.Why {
			p.req.Emit.Note("%s: not cached: %v", s.Source.Name, err)
		}
	}
}

func (p *sourcePasses) stage(s sourceJob, suite *result.Suite) error {
	recorded, err := p.cache.Inputs.Record(p.ctx, inputs.Run{Package: s.reads, Env: s.entry.Env})
	if err != nil {
		return err
	}
	rows := &passcache.Rows{}
	for _, test := range suite.Tests {
		row := *test
		// The log will be gone.
		row.Log = ""
		rows.Tests = append(rows.Tests, &row)
	}
	process := passcache.Process{Tests: s.Tests, Elapsed: suite.Elapsed, Rows: rows}
	staged, err := p.cache.Stage(p.ctx, s.entry, passcache.Pass{Inputs: recorded, Processes: []passcache.Process{process}})
	if err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.staged = append(p.staged, staged)
	return nil
}

func (p *sourcePasses) Close(commit bool) error {
	if !commit || p.cache == nil {
		return nil
	}
	for _, staged := range p.staged {
		debuglog.Dropped(p.cache.Store(staged), "store a pass")
	}
	p.cache.Share(p.ctx)
	return nil
}
