package gotest

import (
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/gotest/inputs"
	"github.com/plextest/plextest/internal/gotest/passcache"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// passedProcess is what a pass needs of one of its processes.
type passedProcess struct {
	stored   passcache.Process
	testLog  string
	children proc.Children
}

type stagedPass struct {
	suite string
	pass  *passcache.Staged
}

// storesPass reports whether the package's processes have to record what a pass needs.
func (x *Executor) storesPass(p *packageRun) bool {
	return p.cachesPass && p.uncacheable == "" && x.start.Store != StoreNever
}

func isClean(counts result.Counts) bool { return !counts.Red() && counts.Flaky == 0 }

// recordAttempt adds an attempt's processes to the package's pass, or spoils that.
func (p *packageRun) recordAttempt(processes []*process, clean bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !clean {
		p.spoiled = true
		return
	}
	for _, process := range processes {
		stored := passcache.Process{
			Tests:       process.tests,
			Elapsed:     process.elapsed,
			Repeats:     process.flags.Repeats(),
			OutputFile:  process.log,
			ProfileFile: process.profile,
		}
		if process.specs != nil {
			// These are copies, since the run goes on to mark its rows.
			stored.Rows = &passcache.Rows{Unselected: process.judgement.Unselected}
			for _, row := range process.judgement.Rows {
				stored.Rows.Tests = append(stored.Rows.Tests, new(*row))
			}
		}
		p.passed = append(p.passed, passedProcess{stored: stored, testLog: process.testLog, children: process.children})
	}
}

// Done takes a package's rows once all of its selection has run. If every test passed at its
// first attempt, the pass is stored or staged. A failure to do so only means a miss next time.
func (x *Executor) Done(suite *result.Suite) {
	p := x.packages[suite.Name]
	if p.state != built || !x.storesPass(p) || !isClean(suite.Counts()) {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if processes := p.passed; !p.spoiled && len(processes) > 0 {
		x.storing.Go(func() { x.reportNotStored(suite.Name, x.stage(p, processes)) })
	}
}

func (x *Executor) stage(p *packageRun, processes []passedProcess) (err error) {
	var pass passcache.Pass
	run := inputs.Run{Dir: p.pkg.Dir, Env: p.entry.Env, Effects: p.pkg.effects(), Roots: p.pkg.target.editableRoots()}
	for _, process := range processes {
		pass.Processes = append(pass.Processes, process.stored)
		run.Logs = append(run.Logs, process.testLog)
		run.Children = append(run.Children, process.children)
	}
	pass.Inputs, err = x.passes.Inputs.Record(x.ctx, run)
	if err != nil {
		return err
	}
	staged, err := x.passes.Stage(x.ctx, p.entry, pass)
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
