package ginkgo

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// Reading is what is known of a run besides its report.
type Reading struct {
	// Wrapper is the row of the Go test that ran the suite. Rows changes it.
	Wrapper *result.Test
	// FailedItself says that the Go test has a failure that is no spec's.
	FailedItself bool
	// Selectable says that a later run can be focused on some specs.
	Selectable bool
	// Filtered says that the user's flags chose among the specs.
	Filtered bool
	// Focused are the units that plextest asked for, or none for all.
	Focused []*Unit
	// Describe is given each failed row, and the flag that selects it if there is one.
	Describe func(row *result.Test, focus string)
}

// Rows returns a row for each spec that was selected, with the places as Ginkgo gives
// them. If the specs explain the wrapper's failure, the wrapper is left as passed for
// Suite.SumUpCases, and each can be retried alone.
func (r *Report) Rows(in Reading) []*result.Test {
	nodeRows, whySkipped := r.suiteNodeRows()
	specRows := r.specRows(in, whySkipped)
	var rows, failed []*result.Test
	texts := map[string][]string{}
	for _, s := range slices.Concat(nodeRows, specRows) {
		s.row.Parent = in.Wrapper.Name
		rows = append(rows, s.row)
		texts[s.spec.unit] = append(texts[s.spec.unit], s.spec.text)
		if s.row.Verdict == result.Fail {
			failed = append(failed, s.row)
		}
	}

	onlySpecsFailed := len(failed) > 0 && len(nodeRows) == 0 && !in.FailedItself && len(r.SpecialSuiteFailureReasons) == 0
	selectable := in.Selectable && !r.SuiteHasProgrammaticFocus
	followsSpecs := selectable && (in.Wrapper.Verdict != result.Fail || onlySpecsFailed)
	for _, s := range slices.Concat(nodeRows, specRows) {
		if followsSpecs {
			s.row.Group = s.spec.unit
		}
		if s.row.Verdict != result.Fail && s.row.Verdict != result.Flaky {
			continue
		}
		focus := ""
		if selectable && s.row.Case {
			focus = focusFlag(r.SuiteDescription, texts[s.spec.unit])
		}
		in.Describe(s.row, focus)
	}
	moveConsole(in.Wrapper, failed, followsSpecs)
	r.judgeWrapper(in.Wrapper, rows, followsSpecs, whySkipped)
	return rows
}

// specRow is a row with the spec that it is about.
type specRow struct {
	spec *spec
	row  *result.Test
}

// suiteNodeRows returns the failures of BeforeSuite and its kin, and the reason for a suite that is skipped.
func (r *Report) suiteNodeRows() (rows []specRow, whySkipped string) {
	whySkipped = "the suite ran no spec"
	for _, s := range r.suiteNodes {
		switch row := s.row(); row.Verdict {
		case result.Fail:
			// What follows the specs checks them all, as a TestMain does.
			row.Final = !strings.Contains(s.LeafNodeType, "Before")
			rows = append(rows, specRow{s, row})
		case result.Skip:
			whySkipped = cmp.Or(row.Reason, whySkipped)
		}
	}
	return rows, whySkipped
}

// specRows leaves out the specs that a filter did not select.
func (r *Report) specRows(in Reading, whySkipped string) (rows []specRow) {
	focused := map[string]bool{}
	for _, unit := range in.Focused {
		focused[unit.Name] = true
	}
	finished := r.finished()
	for _, s := range r.specs {
		row := s.row()
		row.Case = true
		switch {
		case row.Verdict == result.Fail:
		case len(focused) > 0 && !focused[s.unit], s.notReached() && finished, s.State == "pending" && in.Filtered:
			continue
		case s.notReached() && r.SuiteSucceeded:
			row.Reason = whySkipped
		case s.notReached():
			row.Verdict = result.NotRun
			row.Reason = "the suite stopped before it"
		case r.SuiteConfig.DryRun:
			row.Verdict = result.Skip
			row.Reason = "a dry run"
		}
		rows = append(rows, specRow{s, row})
	}
	return rows
}

// moveConsole gives the first failed spec the wrapper's output. Ginkgo leaves what a spec
// prints on the standard output, so it is only there.
func moveConsole(wrapper *result.Test, failed []*result.Test, followsSpecs bool) {
	if len(failed) == 0 || wrapper.Verdict != result.Fail {
		return
	}
	first := failed[0]
	first.Output += "[printed by the suite:]\n" + withoutRepeats(wrapper.Output, len(failed))
	if wrapper.Reason == "" || followsSpecs {
		wrapper.Output = ""
		wrapper.Reason = first.Reason
		wrapper.File = first.File
		wrapper.Line = first.Line
	}
}

func (r *Report) judgeWrapper(wrapper *result.Test, rows []*result.Test, followsSpecs bool, whySkipped string) {
	wrapper.HasCases = true
	ranAny := slices.ContainsFunc(rows, func(row *result.Test) bool { return row.Verdict != result.Skip })
	switch {
	case wrapper.Verdict == result.Pass && !ranAny:
		wrapper.Verdict = result.Skip
		wrapper.Reason = whySkipped
	case wrapper.Verdict != result.Fail:
	case followsSpecs:
		wrapper.Verdict = result.Pass
		wrapper.Reason = ""
	case r.SuiteHasProgrammaticFocus && r.SuiteSucceeded:
		wrapper.Final = true
		wrapper.Reason = "the suite has a committed focus, which Ginkgo fails; remove the FIt, FDescribe or Focus"
	case len(r.SpecialSuiteFailureReasons) > 0 && !r.SuiteSucceeded && !wrapper.Final:
		wrapper.Reason = oneLine(strings.Join(r.SpecialSuiteFailureReasons, "; "))
	}
}

// withoutRepeats keeps only the start of Ginkgo's console when many specs have failed,
// since the rest tells each failure again.
func withoutRepeats(console string, failures int) string {
	const fewFailures, mostLines = 3, 12
	if failures <= fewFailures {
		return console
	}
	start, _, _ := strings.Cut(console, strings.Repeat("-", 30)+"\n")
	lines := slices.Collect(strings.Lines(start))
	return strings.TrimSpace(strings.Join(lines[:min(len(lines), mostLines)], "")) + "\n[... the log has the rest ...]\n"
}

// timeline is what a spec wrote to GinkgoWriter, with its By steps in their places.
func (s *spec) timeline() string {
	var out strings.Builder
	written := s.CapturedGinkgoWriterOutput
	from := 0
	for _, event := range s.SpecEvents {
		if event.SpecEventType == "By" {
			upTo := min(max(from, event.TimelineLocation.Offset), len(written))
			out.WriteString(endLine(written[from:upTo]) + "STEP: " + event.Message + "\n")
			from = upTo
		}
	}
	return out.String() + endLine(written[from:])
}

func endLine(text string) string {
	if text == "" || strings.HasSuffix(text, "\n") {
		return text
	}
	return text + "\n"
}

// row counts a state that it does not know as a failure.
func (s *spec) row() *result.Test {
	row := &result.Test{Name: s.name, Elapsed: s.RunTime}
	place := s.LeafNodeLocation
	f := cmp.Or(s.Failure, &failure{})
	switch {
	case s.State == "passed" && s.NumAttempts > 1 && s.MaxMustPassRepeatedly <= 1:
		row.Verdict = result.Flaky
		for _, earlier := range s.AdditionalFailures {
			failure := result.Failure{Reason: earlier.Failure.reason(), Output: excerpt(earlier.Failure.text())}
			row.Failures = append(row.Failures, failure)
		}
		if len(row.Failures) == 0 {
			row.Failures = []result.Failure{{Reason: "Ginkgo tried it again", Output: excerpt(s.CapturedGinkgoWriterOutput)}}
		}
	case s.State == "passed":
		row.Verdict = result.Pass
	case s.State == "pending":
		row.Verdict = result.Skip
		row.Reason = "pending"
	case s.State == "skipped":
		row.Verdict = result.Skip
		row.Reason = f.reason()
	default:
		row.Verdict = result.Fail
		row.Reason = cmp.Or(f.reason(), s.State)
		text := s.timeline() + f.text()
		for _, further := range s.AdditionalFailures {
			text += further.Failure.text()
		}
		row.Output = excerpt(text)
		if f.Location.FileName != "" {
			place = f.Location
		}
	}
	row.File = place.FileName
	row.Line = place.LineNumber
	return row
}

const longestReason = 400

// reason joins the lines, since Gomega's first says only "Expected".
func (f *failure) reason() string {
	reason := oneLine(f.Message)
	if f.ForwardedPanic != "" {
		reason = "panic: " + oneLine(f.ForwardedPanic)
	}
	return strings.ToValidUTF8(reason[:min(len(reason), longestReason)], "")
}

func (f *failure) text() string {
	text := strings.TrimSpace(f.Message + "\n" + f.ForwardedPanic)
	if f.Location.FileName != "" {
		text += fmt.Sprintf("\n  %s:%d", f.Location.FileName, f.Location.LineNumber)
	}
	if f.ForwardedPanic != "" {
		text += "\n" + f.Location.FullStackTrace
	}
	return text + "\n"
}

func excerpt(text string) string {
	var kept result.Excerpt
	_, _ = kept.Write([]byte(text))
	return kept.String()
}
