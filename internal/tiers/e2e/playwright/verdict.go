package playwright

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
)

// processResult is all that one Playwright process says about its specs.
type processResult struct {
	exit proc.Exit
	// report is nil if there is none.
	report []byte
	log    string
}

// judge returns the rows of the wanted specs, or of all if wanted is empty. What
// went wrong outside any spec is a problem of the suite.
func judge(root string, wanted []Spec, e processResult) *result.Suite {
	suite := &result.Suite{Elapsed: e.exit.Elapsed}
	problem := func(format string, args ...any) *result.Suite {
		suite.Problems = append(suite.Problems, result.Problem{
			Stage:  "playwright",
			Reason: fmt.Sprintf(format, args...),
			Output: e.log,
		})
		return suite
	}
	ending := "playwright ended with " + e.exit.Status
	switch {
	case e.exit.Interrupted && e.report == nil:
		return suite
	case e.exit.TimedOut:
		ending = "playwright timed out; e2e.timeout sets the limit"
		problem("%s", ending)
	}
	if e.report == nil {
		return problem("%s", strings.TrimSuffix(ending+" and wrote no report: "+firstLine(e.log), ": "))
	}
	report, err := parseReport(e.report)
	if err != nil {
		return problem("%s, and its report cannot be read: %v", ending, err)
	}
	names := map[string]bool{}
	for _, spec := range wanted {
		names[spec.Name] = true
	}
	explained := false
	for _, spec := range report.specs() {
		row := rowOf(root, spec)
		explained = explained || row.Verdict == result.Fail
		// Filters also let through neighbours and the projects that these depend on.
		// Another shard reports those, but may not see the same failure.
		if len(wanted) == 0 || names[spec.Name] || row.Verdict == result.Fail {
			suite.Tests = append(suite.Tests, row)
		}
	}
	for _, e := range report.Errors {
		// The stop that --max-failures asked for is no failure of its own.
		if explained && strings.Contains(e.Message, "Testing stopped early") {
			continue
		}
		found := result.Problem{
			Stage:  "playwright",
			Reason: firstLine(e.Message),
			Output: ansi.Strip(e.Message + "\n" + e.Snippet),
		}
		if e.Location != nil {
			found.File = inRepository(root, e.Location.File)
			found.Line = e.Location.Line
		}
		suite.Problems = append(suite.Problems, found)
	}
	if !e.exit.OK() && !e.exit.Interrupted && !explained && len(suite.Problems) == 0 {
		if suite.Counts().Flaky > 0 {
			return problem("%s after a flaky spec, as it does under failOnFlakyTests", ending)
		}
		problem("%s, though its report shows no failure", ending)
	}
	return suite
}

func rowOf(root string, spec Spec) *result.Test {
	row := &result.Test{Name: spec.Name, File: inRepository(root, spec.File), Line: spec.Line}
	test := spec.test
	var failed []reportedResult
	for _, attempt := range test.Results {
		row.Elapsed = attempt.elapsed()
		if attempt.Status != test.ExpectedStatus && attempt.Status != "skipped" {
			failed = append(failed, attempt)
		}
	}
	switch {
	case len(test.Results) > 0 && test.Status == "expected":
		row.Verdict = result.Pass
		return row
	case test.Status == "skipped" && test.ExpectedStatus == "skipped":
		row.Verdict = result.Skip
		row.Reason = skipReason(test)
		return row
	case len(failed) == 0:
		row.Verdict = result.NotRun
		row.Reason = "Playwright stopped before it, or something that it depends on failed"
		return row
	}
	reported := failed[0]
	row.Verdict = result.Flaky
	if test.Status != "flaky" {
		reported = failed[len(failed)-1]
		failed = failed[:len(failed)-1]
		row.Verdict = result.Fail
		row.Reason = reported.reason()
		row.Output = reported.output()
	}
	for _, attempt := range failed {
		row.Failures = append(row.Failures, result.Failure{
			Reason:  attempt.reason(),
			Output:  attempt.output(),
			Elapsed: attempt.elapsed(),
		})
	}
	if at := slices.IndexFunc(reported.Errors, func(e reportedError) bool { return e.Location != nil }); at >= 0 {
		location := reported.Errors[at].Location
		row.File = inRepository(root, location.File)
		row.Line = location.Line
	}
	return row
}

// inRepository allows for Node's resolving of symbolic links.
func inRepository(root, file string) string {
	resolved, err := filepath.EvalSymlinks(root)
	if err == nil && strings.HasPrefix(file, resolved+string(filepath.Separator)) {
		root = resolved
	}
	return repo.Rel(root, file)
}

func skipReason(test reportedTest) string {
	for _, annotation := range test.Annotations {
		if annotation.Type == "skip" || annotation.Type == "fixme" {
			return cmp.Or(annotation.Description, "the spec says test."+annotation.Type)
		}
	}
	return "the spec is skipped"
}

func (r reportedResult) elapsed() time.Duration {
	return max(0, time.Duration(r.Duration*float64(time.Millisecond)))
}

func (r reportedResult) reason() string {
	switch {
	case r.Status == "passed":
		return "passed, but test.fail says that it should fail"
	case r.Status == "interrupted":
		return result.ReasonInterrupted
	case len(r.Errors) == 0:
		return "Playwright reports it as " + r.Status
	}
	reason := firstLine(r.Errors[0].Message)
	if titles := failingSteps(r.Steps); len(titles) > 0 {
		reason = fmt.Sprintf("step %q: %s", strings.Join(titles, " › "), reason)
	}
	return reason
}

func failingSteps(steps []reportedStep) []string {
	for _, step := range steps {
		if step.Error != nil {
			return append([]string{step.Title}, failingSteps(step.Steps)...)
		}
	}
	return nil
}

func (r reportedResult) output() string {
	var output result.Excerpt
	for _, chunk := range slices.Concat(r.Stdout, r.Stderr) {
		fmt.Fprint(&output, ansi.Strip(chunk.Text))
	}
	for _, e := range r.Errors {
		fmt.Fprintln(&output, ansi.Strip(e.Message))
	}
	for _, attachment := range r.Attachments {
		if attachment.Path != "" {
			fmt.Fprintf(&output, "%s: %s\n", attachment.Name, attachment.Path)
		}
	}
	return cmp.Or(output.String(), r.reason()+"\n")
}

const longestReason = 200

func firstLine(text string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(ansi.Strip(text)), "\n")
	return ansi.Truncate(line, longestReason, "...")
}
