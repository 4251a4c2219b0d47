package gotest

import (
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/result"
)

// history is what a package's attempts have left for Done.
type history struct {
	// logged holds every process, and passed those of the clean attempts. --split makes several.
	logged []inputs.Process
	passed []passcache.Process
	// spoiled says that some attempt was not a clean pass.
	spoiled bool
}

type stagedPass struct {
	suite string
	pass  *passcache.Staged
}

func (x *Executor) storesPass(p *packageRun) bool {
	return p.cachesPass && p.uncacheable == "" && x.start.Store != StoreNever
}

// logsFiles reports whether the package's processes write a test log. With declared
// inputs, --changed and --watch rely on it even where no pass is stored.
func (x *Executor) logsFiles(p *packageRun) bool {
	if x.storesPass(p) {
		return true
	}
	// A log would slow a benchmark down, and another machine could not write it.
	flags := x.options.Flags
	isLocal := !flags.On("exec") && p.pkg.target.goEnv.CrossRunner() == nil
	return p.pkg.declaredInputs() != nil && isLocal && !flags.On("bench")
}

// recordAttempt adds an attempt's processes to the package's history.
func (p *packageRun) recordAttempt(processes []*process, clean bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	h := &p.history
	h.spoiled = h.spoiled || !clean
	for _, process := range processes {
		logged := inputs.Process{Log: process.testLog, RanTwice: process.judgement.RanTwice, Children: process.children}
		h.logged = append(h.logged, logged)
		// A pass is replayed from its log.
		h.spoiled = h.spoiled || !process.logIsWhole
		if clean {
			h.passed = append(h.passed, process.forCache())
		}
	}
}

func (p *process) forCache() passcache.Process {
	stored := passcache.Process{
		Tests:       p.tests,
		Elapsed:     p.elapsed,
		Repeats:     p.flags.Repeats(),
		OutputFile:  p.log,
		ProfileFile: p.profile,
	}
	if p.specs != nil {
		// These are copies, since the run goes on to mark its rows.
		stored.Rows = &passcache.Rows{Unselected: p.judgement.Unselected}
		for _, row := range p.judgement.Rows {
			stored.Rows.Tests = append(stored.Rows.Tests, new(*row))
		}
	}
	return stored
}

// Done takes a package's rows once all of its selection has run. If every test passed at its
// first attempt, the pass is stored or staged. A failure to do so only means a miss next time.
func (x *Executor) Done(suite *result.Suite) {
	p := x.packages[suite.Name]
	p.mu.Lock()
	h := p.history
	p.mu.Unlock()
	if len(h.logged) == 0 {
		return
	}
	passed := !h.spoiled && suite.Counts().Clean()
	x.storing.Go(func() {
		run := inputs.Run{
			Package:        p.pkg.forInputs(),
			Env:            p.pkg.testEnv(),
			Processes:      h.logged,
			LogsEveryChdir: p.pkg.target.goEnv.AtLeast("go1.26"),
		}
		files, complete := x.passes.Inputs.Logged(run)
		p.rememberSeen(files, passed && complete && x.options.CacheResults)
		if passed && x.storesPass(p) {
			x.reportNotStored(p.pkg.Suite, x.stage(p, run, h.passed))
		}
	})
}

func (x *Executor) stage(p *packageRun, run inputs.Run, processes []passcache.Process) error {
	recorded, err := x.passes.Inputs.Record(x.ctx, run)
	if err != nil {
		return err
	}
	staged, err := x.passes.Stage(x.ctx, p.entry, passcache.Pass{Inputs: recorded, Processes: processes})
	if err != nil {
		return err
	}
	if x.start.Store == StoreWhenDone {
		return x.passes.Store(staged)
	}
	x.mu.Lock()
	defer x.mu.Unlock()
	x.staged = append(x.staged, stagedPass{suite: p.pkg.Suite, pass: staged})
	return nil
}

// Commit stores and shares the passes that were staged under StoreOnCommit. It is
// called after the last job has ended, before or after Close, or not at all.
func (x *Executor) Commit() {
	if x.start.Store != StoreOnCommit {
		return
	}
	x.building.Wait()
	x.storing.Wait()
	for _, staged := range x.staged {
		x.reportNotStored(staged.suite, x.passes.Store(staged.pass))
	}
	x.staged = nil
	x.passes.Share(x.ctx)
}

func (x *Executor) reportNotStored(suite string, err error) {
	debuglog.Dropped(err, "storing a pass", "suite", suite)
	if err != nil && x.options.Why {
		x.options.Emit.Note("%s: its pass was not stored: %v", suite, err)
	}
}
