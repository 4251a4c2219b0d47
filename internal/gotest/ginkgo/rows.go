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
	wrapper, focused := in.Wrapper, map[string]bool{}
	for _, unit := range in.Focused {
		focused[unit.Name] = true
	}
	var rows, failed []*result.Test
	specOf, texts := map[*result.Test]*spec{}, map[string][]string{}
	add := func(s *spec, row *result.Test) {
		row.Parent, specOf[row], rows = wrapper.Name, s, append(rows, row)
		if row.Verdict == result.Fail {
			failed = append(failed, row)
		}
	}
	whySkipped := "the suite ran no spec"
	for _, s := range r.suiteNodes {
		if row := s.row(); row.Verdict == result.Fail {
			// What follows the specs checks them all, as a TestMain does.
			row.Final, in.FailedItself = !strings.Contains(s.LeafNodeType, "Before"), true
			add(s, row)
		} else if row.Verdict == result.Skip {
			whySkipped = cmp.Or(row.Reason, whySkipped)
		}
	}
	finished := r.finished()
	for _, s := range r.specs {
		row := s.row()
		row.Case = true
		switch left := len(focused) > 0 && !focused[s.unit]; {
		case row.Verdict == result.Fail:
		case left, s.passedOver() && finished, s.State == "pending" && in.Filtered:
			continue
		case s.passedOver() && r.SuiteSucceeded:
			row.Reason = whySkipped
		case s.passedOver():
			row.Verdict, row.Reason = result.NotRun, "the suite stopped before it"
		case r.SuiteConfig.DryRun:
			row.Verdict, row.Reason = result.Skip, "a dry run"
		}
		texts[s.unit] = append(texts[s.unit], s.text)
		add(s, row)
	}

	explained := wrapper.Verdict != result.Fail || len(failed) > 0 && !in.FailedItself && len(r.SpecialSuiteFailureReasons) == 0
	apart := in.Selectable && !r.SuiteHasProgrammaticFocus
	for _, row := range rows {
		s, focus := specOf[row], ""
		if apart && explained {
			row.Group = s.unit
		}
		if row.Verdict == result.Fail || row.Verdict == result.Flaky {
			if apart && row.Case {
				focus = focusFlag(r.SuiteDescription, texts[s.unit])
			}
			in.Describe(row, focus)
		}
	}
	r.settleWrapper(wrapper, rows, failed, explained && apart, whySkipped)
	return rows
}

func (r *Report) settleWrapper(wrapper *result.Test, rows, failed []*result.Test, followsSpecs bool, whySkipped string) {
	wrapper.HasCases = true
	if len(failed) > 0 && wrapper.Verdict == result.Fail {
		// Ginkgo leaves what a spec prints on the standard output, so it is only here.
		failed[0].Output += "[printed by the suite:]\n" + withoutRepeats(wrapper.Output, len(failed))
		if wrapper.Reason == "" || followsSpecs {
			wrapper.Output, wrapper.Reason, wrapper.File, wrapper.Line = "", failed[0].Reason, failed[0].File, failed[0].Line
		}
	}
	switch {
	case wrapper.Verdict != result.Fail:
		if wrapper.Verdict == result.Pass && !slices.ContainsFunc(rows, func(row *result.Test) bool { return row.Verdict != result.Skip }) {
			wrapper.Verdict, wrapper.Reason = result.Skip, whySkipped
		}
	case followsSpecs:
		wrapper.Verdict, wrapper.Reason = result.Pass, ""
	case r.SuiteHasProgrammaticFocus && r.SuiteSucceeded:
		wrapper.Final, wrapper.Reason = true, "the suite has a committed focus, which Ginkgo fails; remove the FIt, FDescribe or Focus"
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
	written, from := s.CapturedGinkgoWriterOutput, 0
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

// row takes a state that it does not know for a failure.
func (s *spec) row() *result.Test {
	row := &result.Test{Name: s.name, Elapsed: s.RunTime, File: s.LeafNodeLocation.FileName, Line: s.LeafNodeLocation.LineNumber}
	f := cmp.Or(s.Failure, &failure{})
	switch {
	case s.State == "passed" && s.NumAttempts > 1 && s.MaxMustPassRepeatedly <= 1:
		row.Verdict = result.Flaky
		for _, earlier := range s.AdditionalFailures {
			row.Failures = append(row.Failures, result.Failure{Reason: earlier.Failure.reason(), Output: excerpt(earlier.Failure.text())})
		}
		if len(row.Failures) == 0 {
			row.Failures = []result.Failure{{Reason: "Ginkgo tried it again", Output: excerpt(s.CapturedGinkgoWriterOutput)}}
		}
	case s.State == "passed":
		row.Verdict = result.Pass
	case s.State == "pending":
		row.Verdict, row.Reason = result.Skip, "pending"
	case s.State == "skipped":
		row.Verdict, row.Reason = result.Skip, f.reason()
	default:
		row.Verdict, row.Reason = result.Fail, cmp.Or(f.reason(), s.State)
		text := s.timeline() + f.text()
		for _, further := range s.AdditionalFailures {
			text += further.Failure.text()
		}
		if row.Output = excerpt(text); f.Location.FileName != "" {
			row.File, row.Line = f.Location.FileName, f.Location.LineNumber
		}
	}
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
