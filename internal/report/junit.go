package report

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/result"
)

type junitSuites struct {
	XMLName xml.Name `xml:"testsuites"`
	Name    string   `xml:"name,attr"`
	junitTotals
	Suites []junitSuite `xml:"testsuite"`
}

type junitTotals struct {
	Tests    int    `xml:"tests,attr"`
	Failures int    `xml:"failures,attr"`
	Errors   int    `xml:"errors,attr"`
	Time     string `xml:"time,attr"`
}

type junitSuite struct {
	Name string `xml:"name,attr"`
	junitTotals
	Skipped    int             `xml:"skipped,attr"`
	Timestamp  string          `xml:"timestamp,attr,omitempty"`
	Properties []junitProperty `xml:"properties>property"`
	Cases      junitCases      `xml:"testcase"`
}

// junitCases are made as they are written, so that a large suite is not held twice.
type junitCases struct {
	*result.Suite
	limits outputLimits
}

type junitProperties struct {
	All []junitProperty `xml:"property"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitCase struct {
	Class   string           `xml:"classname,attr"`
	Name    string           `xml:"name,attr"`
	Time    string           `xml:"time,attr"`
	File    string           `xml:"file,attr,omitempty"`
	Line    int              `xml:"line,attr,omitempty"`
	Attrs   *junitProperties `xml:"properties"`
	Skipped *junitDetail     `xml:"skipped"`
	Error   *junitDetail     `xml:"error"`
	Failure *junitDetail     `xml:"failure"`
	Reruns  []junitAttempt   `xml:"rerunFailure"`
	Flaky   []junitAttempt   `xml:"flakyFailure"`
	Output  string           `xml:"system-out,omitempty"`
}

type junitDetail struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr,omitempty"`
	Text    string `xml:",chardata"`
}

type junitAttempt struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr"`
	Output  string `xml:"stackTrace"`
}

// encodeJUnit writes a run as JUnit XML. Whatever made the run red is a failure
// or an error in it.
func encodeJUnit(w io.Writer, run *result.Run, limits outputLimits) error {
	all := junitSuites{Name: "plextest"}
	all.Time = seconds(run.Elapsed)
	for _, tier := range run.Tiers {
		for _, suite := range suitesOf(tier) {
			all.add(junitSuiteOf(tier.ID, suite, limits))
		}
	}
	if problems := runProblems(run); len(problems) > 0 {
		suite := &result.Suite{Name: wholeRun, Problems: problems}
		all.add(junitSuiteOf(result.TierID{Tier: "all"}, suite, limits))
	}
	if _, err := io.WriteString(w, xml.Header); err != nil {
		return err
	}
	encoder := xml.NewEncoder(w)
	encoder.Indent("", "  ")
	if err := encoder.Encode(all); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n")
	return err
}

func (all *junitSuites) add(suite junitSuite) {
	all.Suites = append(all.Suites, suite)
	all.Tests += suite.Tests
	all.Failures += suite.Failures
	all.Errors += suite.Errors
}

func junitSuiteOf(tier result.TierID, suite *result.Suite, limits outputLimits) junitSuite {
	n := suite.Counts()
	name := suite.Name
	// GitLab and Jenkins merge suites of one name, and show no property of a suite.
	if profile := tier.Profile; profile != "" && name != tier.String() {
		name += " (" + profile + ")"
	}
	out := junitSuite{
		Name:        printable(name),
		junitTotals: junitTotals{n.Tests() + n.Problems, n.Failed, n.NotRun + n.Problems, seconds(suite.Elapsed)},
		Skipped:     n.Skipped + n.Quarantined,
		Properties:  []junitProperty{{"tier", tier.String()}, {"cached", fmt.Sprint(suite.Cached)}},
		Cases:       junitCases{suite, limits},
	}
	if !suite.Started.IsZero() {
		out.Timestamp = suite.Started.UTC().Format("2006-01-02T15:04:05")
	}
	return out
}

func (cases junitCases) MarshalXML(encoder *xml.Encoder, element xml.StartElement) error {
	class := printable(cases.Name)
	for _, p := range cases.Problems {
		text := junitText(cases.limits.explanation(p.Reason, p.Output), location(p.File, p.Line), p.RerunCommand())
		problem := junitCase{
			Class: class, Name: "[" + p.Stage + "]", Time: seconds(0), File: oneLine(p.File), Line: p.Line,
			Error: &junitDetail{oneLine(p.Reason), p.Stage, text},
		}
		if err := encoder.EncodeElement(problem, element); err != nil {
			return err
		}
	}
	for _, test := range cases.Tests {
		if err := encoder.EncodeElement(junitCaseOf(class, test, cases.limits), element); err != nil {
			return err
		}
	}
	return nil
}

func junitCaseOf(class string, test *result.Test, limits outputLimits) junitCase {
	out := junitCase{
		Class: class, Name: printable(test.Name), Time: seconds(test.Elapsed),
		File: oneLine(test.File), Line: test.Line,
	}
	if len(test.Attrs) > 0 {
		out.Attrs = &junitProperties{}
	}
	for _, attr := range test.Attrs {
		out.Attrs.All = append(out.Attrs.All, junitProperty{printable(attr.Key), printable(attr.Value)})
	}
	var attempts []junitAttempt
	for _, failure := range test.Failures {
		text := printable(limits.explanation(failure.Reason, failure.Output))
		attempts = append(attempts, junitAttempt{oneLine(cmp.Or(failure.Reason, "failed")), "failure", text})
	}
	notes := remarkLines(remarksOf(test.Notes, test.RerunCommand()))
	failure := func() string {
		return junitText(limits.explanation(test.Reason, test.Output), location(test.File, test.Line), test.RerunCommand())
	}
	switch test.Verdict {
	case result.Pass:
		out.Output = printable(clip(test.Output, limits.passed))
	case result.Flaky:
		out.Flaky = attempts
		out.Output = strings.TrimSpace(notes)
		if len(attempts) == 0 {
			out.Flaky = []junitAttempt{{oneLine(test.Reason), "failure", printable(clip(test.Output, limits.failed))}}
		}
	case result.Skip:
		out.Skipped = &junitDetail{Message: oneLine(test.Reason)}
	case result.Quarantined:
		// Readers know no other element that is both shown and green.
		why := cmp.Or(test.Note(result.NoteQuarantine), &result.Note{Text: "quarantined"})
		out.Skipped = &junitDetail{Message: oneLine(why.Text), Text: failure() + notes}
		if test.Note(result.NoteChance) != nil {
			out.Flaky = attempts
		}
	case result.NotRun:
		message := "not run: " + test.Reason
		out.Error = &junitDetail{Message: oneLine(message), Type: "not_run", Text: printable(message)}
	default:
		message := cmp.Or(test.Reason, "failed")
		if test.Stress != nil {
			message += " (" + failureRate(test.Stress) + ")"
		}
		out.Failure = &junitDetail{oneLine(message), "failure", failure() + notes}
		out.Reruns = attempts
	}
	return out
}

func junitText(output, at, rerun string) string {
	lines := []string{strings.TrimRight(output, "\n")}
	if at != "" {
		lines = append(lines, "at "+at)
	}
	if rerun != "" {
		lines = append(lines, "rerun: "+rerun)
	}
	return printable(strings.TrimLeft(strings.Join(lines, "\n"), "\n"))
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.3f", d.Seconds()) }
