package ginkgo

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Process is one start of a test binary that may run the suite.
type Process struct {
	suite  *Suite
	launch *Launch
	dryRun bool
	// Order gives the seed by which Ginkgo shuffles its containers.
	Order runner.Order

	reportFile string
	report     *Report
	// These come from the console: the test that began a suite, and whether that ran no spec.
	began   string
	ranNone bool
}

// NewProcess returns nil if a process with these tests does not run the suite. Suite and launch may be nil.
func (s *Suite) NewProcess(tests []string, launch *Launch) *Process {
	if s == nil || launch == nil || len(tests) == 0 {
		return nil
	}
	if s.wrapper != "" && !slices.Contains(tests, s.wrapper) {
		return nil
	}
	return &Process{suite: s, launch: launch}
}

// DryRun reports whether the process only lists the specs.
func (p *Process) DryRun() bool { return p != nil && p.dryRun }

// Flags returns the run's flags without those that Ginkgo refuses.
func (p *Process) Flags() *goflags.Flags {
	flags := p.suite.flags.Without("parallel", "count", "cpu")
	if p.launch.cpu != "" {
		flags = flags.With("cpu", p.launch.cpu)
	}
	return flags
}

// Args returns the binary's custom arguments, which have it write its report into a scratch
// directory. Ours come first, since a word that is no flag ends them.
func (p *Process) Args(scratch string) []string {
	custom := p.suite.flags.Custom
	if p.suite.refusesFlags.Load() {
		return custom
	}
	p.reportFile = filepath.Join(scratch, "ginkgo.json")
	args := []string{"-ginkgo.json-report=" + p.reportFile, "-ginkgo.no-color"}
	custom, _ = Cut(custom, "json-report")
	if p.Order.Forced {
		custom, _ = Cut(custom, "seed")
	}
	// Ginkgo's own seed is the time. One that the user gave comes later, and so wins.
	if p.Order != (runner.Order{}) {
		args = append(args, fmt.Sprint("-ginkgo.seed=", p.Order.Seed))
	}
	if p.dryRun {
		args = append(args, "-ginkgo.dry-run")
		// A report of the dry run would say that every spec passed.
		custom = without(custom, func(name string) bool { return strings.HasSuffix(name, "-report") })
	}
	// Several focus flags add up. Ours lies within the user's, so it replaces them.
	if len(p.launch.units) > 0 {
		custom, _ = Cut(custom, "focus")
		// There is a catalog only if the suite as a whole has passed this check.
		custom = without(custom, func(name string) bool { return name == "fail-on-empty" })
		args = append(args, p.launch.catalog.Focus(p.launch.units...))
	}
	return append(args, custom...)
}

// Watch returns a sink that reads the little that is needed of Ginkgo's console output.
func (p *Process) Watch(next result.Sink) result.Sink {
	return func(event result.Event) {
		if event.Kind == result.Printed && event.Test != "" {
			if bytes.HasPrefix(event.Output, []byte("Running Suite: ")) {
				p.began = cmp.Or(p.began, event.Test)
			}
			if event.Test == p.began && bytes.Contains(event.Output, []byte("Ran 0 of ")) {
				p.ranNone = true
			}
		}
		next(event)
	}
}

// NeedsRestart reports a process that ended over our flags before any test began.
// Later processes do without them.
func (p *Process) NeedsRestart(j *protocol.Judgement) bool {
	namesOurFlag := func(problem result.Problem) bool { return strings.Contains(problem.Output, "ginkgo.json-report") }
	if p.reportFile == "" || len(j.Rows) > 0 || !slices.ContainsFunc(j.Problems, namesOurFlag) {
		return false
	}
	p.suite.refusesFlags.Store(true)
	return true
}

// AddSpecs adds the rows of the specs to the judgement of a finished process, and returns
// them. describe is as in Reading. Without a report, the wrapper's verdict is all there is.
func (p *Process) AddSpecs(j *protocol.Judgement, describe func(row *result.Test, focus string)) []*result.Test {
	defer p.updateSuite()
	name := cmp.Or(p.began, p.suite.wrapper)
	at := slices.IndexFunc(j.Rows, func(row *result.Test) bool { return row.Name == name })
	if at < 0 {
		return nil
	}
	wrapper := j.Rows[at]
	debuglog.Dropped(p.readReport(name), "reading Ginkgo's report")
	if p.report == nil || p.dryRun {
		if p.ranNone && wrapper.Verdict == result.Pass {
			wrapper.Verdict = result.Skip
			wrapper.Reason = "the suite ran no spec"
		}
		return nil
	}
	hasSubtests := slices.ContainsFunc(j.Rows, func(row *result.Test) bool { return row.Parent == name })
	filtered := Filters(p.suite.flags.Custom)
	rows := p.report.Rows(Reading{
		Wrapper:      wrapper,
		FailedItself: j.Crashed || wrapper.Final || len(protocol.Messages(wrapper.Output)) > 0,
		Selectable:   name == p.suite.wrapper && !hasSubtests,
		Filtered:     filtered,
		Focused:      p.launch.units,
		Describe:     describe,
	})
	for _, row := range rows {
		row.Parent = wrapper.Top()
	}
	if len(rows) == 0 && filtered && !hasSubtests && wrapper.Verdict == result.Skip {
		j.Rows = slices.Delete(j.Rows, at, at+1)
		j.Unselected = append(j.Unselected, name)
	} else {
		j.Rows = slices.Insert(j.Rows, at+1, rows...)
	}
	return rows
}

func (p *Process) readReport(wrapper string) error {
	data, err := os.ReadFile(p.reportFile)
	if err != nil {
		return err
	}
	p.report, err = Parse(data, wrapper, p.suite.marks)
	return err
}

// updateSuite checks a focused process, and takes the catalog from one that ran every spec.
func (p *Process) updateSuite() {
	switch launch := p.launch; {
	case p.dryRun:
	case len(launch.units) > 0:
		if p.report == nil || !launch.catalog.Honoured(p.report, launch.units) {
			launch.focusFailed = true
		}
	case p.report != nil:
		p.suite.remember(p.report)
	}
}

// DeliverReport writes the report that the user's own flag asked for. dir is the package's.
func (p *Process) DeliverReport(dir string) error {
	_, asked := Cut(p.suite.flags.Custom, "json-report")
	if p.report == nil || p.dryRun || len(asked) == 0 || asked[len(asked)-1] == "" {
		return nil
	}
	data, err := os.ReadFile(p.reportFile)
	if err != nil {
		return err
	}
	path := repo.Abs(dir, asked[len(asked)-1])
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.WriteBytes(path, data)
}
