package gotest

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/plextest/plextest/internal/gotest/locate"
	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/result"
)

const (
	// Past maxOutputKept bytes in memory, a failure keeps only its last shortOutput; the log has it all.
	maxOutputKept = 8 << 20
	shortOutput   = 200
	maxReason     = 400
)

// declaration is what all the failures under one top-level test share.
type declaration struct {
	place locate.Place
	rerun *result.Rerun
}

func (x *Executor) declarationOf(p *Package, test string) declaration {
	id := result.TestID{Suite: p.Suite, Name: test}
	if found, known := x.declarations.Load(id); known {
		return found.(declaration)
	}
	found := declaration{place: x.locator.Function(p.testFiles(), test), rerun: x.options.Rerun(p, test)}
	x.declarations.Store(id, found)
	return found
}

// describeFailure gives a failed row its place, its reason and the command that reruns it.
func (x *Executor) describeFailure(p *Package, row *result.Test, log string) {
	declared := x.declarationOf(p, row.Top())
	row.Log = log
	row.Rerun = declared.rerun
	if x.options.Flags.On("race") && protocol.Raced(row.Output) {
		row.Final = true
	}
	reason, place := x.locator.Failure(p.Dir, row)
	row.Reason = strings.Clone(reason[:min(len(reason), maxReason)])
	cmp.Or(place, declared.place).Assign(row)
	x.boundOutput(row)
}

// describeSpec does the same for a Ginkgo spec. focus is the flag that selects it, if there is one.
func (x *Executor) describeSpec(p *Package, row *result.Test, focus, log string) {
	top, _, _ := strings.Cut(row.Name, "/")
	declared := x.declarationOf(p, top)
	row.Log = log
	row.Rerun = declared.rerun
	if focus != "" {
		row.Rerun = x.options.Rerun(p, top, focus)
	}
	cmp.Or(x.locator.FromRuntime(row.File, row.Line), x.locator.InStack(row.Output), declared.place).Assign(row)
	x.boundOutput(row)
}

func (x *Executor) describeProblem(p *Package, problem *result.Problem, log string) {
	place := x.locator.InStack(problem.Output)
	problem.File = place.File
	problem.Line = place.Line
	problem.Log = log
	problem.Rerun = x.options.Rerun(p, "")
}

func (x *Executor) boundOutput(row *result.Test) {
	kept := x.outputKept.Add(int64(len(row.Output)))
	if kept > maxOutputKept && len(row.Output) > shortOutput {
		row.Output = "[... see " + filepath.Base(row.Log) + " ...]\n" + row.Output[len(row.Output)-shortOutput:]
	}
}
