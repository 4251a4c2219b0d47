package gotest

import (
	"bytes"
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/gotest/ginkgo"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/result"
)

// specLaunch is the part of a launch that concerns a Ginkgo suite.
type specLaunch struct {
	dryRun bool
	// cpu is this process's value from the -cpu list.
	cpu string
	// focus is the flag that selects units. Both are empty for the whole suite.
	focus string
	units []*ginkgo.Unit

	reportFile string
	// These come from the console: the test that began a suite, and whether that ran no spec.
	began   string
	ranNone bool
}

// flags takes away what Ginkgo refuses.
func (l *specLaunch) flags(flags *goflags.Flags) *goflags.Flags {
	if flags = flags.Without("parallel", "count", "cpu"); l.cpu != "" {
		flags = flags.With("cpu", l.cpu)
	}
	return flags
}

// specArgs returns the binary's custom arguments. Ours come first, since a word that
// is no flag ends them.
func (e *Run) specArgs(p *packageRun, l *specLaunch) ([]string, error) {
	if p.ginkgo.refusesFlags.Load() {
		return e.Flags.Custom, nil
	}
	scratch, err := e.Cache.Scratch()
	l.reportFile = filepath.Join(scratch, "ginkgo.json")
	args := []string{"-ginkgo.json-report=" + l.reportFile, "-ginkgo.no-color"}
	custom, _ := ginkgo.Cut(e.Flags.Custom, "json-report")
	if l.dryRun {
		args = append(args, "-ginkgo.dry-run")
	}
	// Several focus flags add up. Ours lies within the user's, so it takes their place.
	if l.focus != "" {
		custom, _ = ginkgo.Cut(custom, "focus")
		args = append(args, l.focus)
	}
	return append(args, custom...), err
}

// watch reads the little that is needed of Ginkgo's console output.
func (l *specLaunch) watch(next result.Sink) result.Sink {
	return func(event result.Event) {
		if event.Kind == result.Printed && event.Test != "" {
			if bytes.HasPrefix(event.Output, []byte("Running Suite: ")) {
				l.began = cmp.Or(l.began, event.Test)
			}
			l.ranNone = l.ranNone || event.Test == l.began && bytes.Contains(event.Output, []byte("Ran 0 of "))
		}
		next(event)
	}
}

// refusedOurFlags reports a process that ended over its flags before any test began.
func (x *execution) refusedOurFlags() bool {
	return len(x.Rows) == 0 && slices.ContainsFunc(x.Problems, func(p result.Problem) bool {
		return strings.Contains(p.Output, "ginkgo.json-report")
	})
}

// addSpecs gives the specs of a finished process their rows. Without a report, the
// wrapper's own verdict stands for them all.
func (e *Run) addSpecs(p *packageRun, l launch, x *execution) error {
	name := cmp.Or(l.specs.began, p.ginkgo.wrapper)
	at := slices.IndexFunc(x.Rows, func(row *result.Test) bool { return row.Name == name })
	if at < 0 {
		return nil
	}
	wrapper := x.Rows[at]
	data, _ := os.ReadFile(l.specs.reportFile)
	if x.report, _ = ginkgo.Parse(data, name, p.ginkgo.marks); x.report == nil || l.specs.dryRun {
		if l.specs.ranNone && wrapper.Verdict == result.Pass {
			wrapper.Verdict, wrapper.Reason = result.Skip, "the suite ran no spec"
		}
		return nil
	}
	hasSubtests := slices.ContainsFunc(x.Rows, func(row *result.Test) bool { return row.Parent == name })
	filtered := ginkgo.Filters(e.Flags.Custom)
	rows := x.report.Rows(ginkgo.Reading{
		Wrapper: wrapper, Filtered: filtered, Focused: l.specs.units,
		FailedItself: x.Crashed || wrapper.Final || len(protocol.Messages(wrapper.Output)) > 0,
		Selectable:   name == p.ginkgo.wrapper && !hasSubtests,
		Describe:     func(row *result.Test, focus string) { e.describeSpec(p, row, focus, x.log) },
	})
	for _, row := range rows {
		if row.Parent = wrapper.Top(); row.Log == "" {
			row.File, row.Line = e.ownPlace(row.File, row.Line)
		}
		l.Emit(result.Event{Kind: result.TestStarted, Suite: p.Suite, Test: row.Name})
		l.Emit(result.Event{Kind: result.TestFinished, Suite: p.Suite, Test: row.Name, Row: row})
	}
	if len(rows) == 0 && filtered && !hasSubtests && wrapper.Verdict == result.Skip {
		x.Rows, x.Unselected = slices.Delete(x.Rows, at, at+1), append(x.Unselected, name)
	} else {
		x.Rows = slices.Insert(x.Rows, at+1, rows...)
	}
	return e.deliverReport(p, data)
}

// deliverReport writes the report that the user's own flag asked for.
func (e *Run) deliverReport(p *packageRun, data []byte) error {
	_, asked := ginkgo.Cut(e.Flags.Custom, "json-report")
	if len(asked) == 0 || asked[len(asked)-1] == "" {
		return nil
	}
	path := asked[len(asked)-1]
	if !filepath.IsAbs(path) {
		path = filepath.Join(p.Dir, path)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, data)
}

func (e *Run) describeSpec(p *packageRun, row *result.Test, focus, log string) {
	top, _, _ := strings.Cut(row.Name, "/")
	declared := e.topLevel(p, top)
	if row.Log, row.RerunText = log, declared.rerun; focus != "" {
		row.RerunText = e.Rerun(p.Package, top, focus)
	}
	if row.File, row.Line = e.ownPlace(row.File, row.Line); row.File == "" {
		row.File, row.Line = e.stackPlace(row.Output)
	}
	if row.File == "" {
		row.File, row.Line = declared.file, declared.line
	}
	e.boundOutput(row)
}
