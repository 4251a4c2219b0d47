package gotest

import (
	"errors"
	"os/exec"
	"runtime"
	"syscall"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// isCompileOnly reports whether BuildEnv chose a platform whose binaries cannot run here.
// If the environment chose it, they fail to start, as under go test.
func (x *Executor) isCompileOnly(p *packageRun) bool {
	o := x.options
	settings := p.pkg.target.goEnv
	chosen := o.BuildEnv.Get("GOOS") != "" || o.BuildEnv.Get("GOARCH") != ""
	switch {
	case !chosen, o.Flags.On("exec"), settings.CrossRunner() != nil:
		return false
	case settings["GOOS"] != runtime.GOOS:
		return true
	}
	return settings["GOARCH"] != runtime.GOARCH && kernelRefuses(p.binary.Path)
}

// kernelRefuses has to try, since amd64 usually runs 386, and an emulator can be registered for any architecture.
func kernelRefuses(binary string) bool {
	probe := exec.Command(binary, "-test.list=^$")
	if err := probe.Start(); err != nil {
		return errors.Is(err, syscall.ENOEXEC)
	}
	debuglog.Dropped(errors.Join(probe.Process.Kill(), probe.Wait()), "end the probe of a foreign binary")
	return false
}

// compiledOnly reports each test as skipped, so that none counts as passed.
func (x *Executor) compiledOnly(p *packageRun, a runner.Attempt) runner.Outcome {
	settings := p.pkg.target.goEnv
	reason := "compiled and vetted for " + settings["GOOS"] + "/" + settings["GOARCH"] + ", which cannot run here"
	suite := &result.Suite{}
	for _, name := range a.Tests {
		row := &result.Test{Name: name, Verdict: result.Skip, Reason: reason}
		a.Emit(result.Event{Kind: result.TestStarted, Suite: a.Suite, Test: name})
		a.Emit(result.Event{Kind: result.TestFinished, Suite: a.Suite, Test: name, Row: row})
		suite.Tests = append(suite.Tests, row)
	}
	return runner.Outcome{Suite: suite}
}
