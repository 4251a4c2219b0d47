package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
)

// mostAnnotations is how many errors GitHub shows for a step. It shows as many warnings.
const mostAnnotations = 10

// annotationsOf returns no more annotations than GitHub shows, so that we choose which are left out.
func annotationsOf(run *result.Run) []Annotation {
	var errors, warnings []Annotation
	for _, p := range runProblems(run) {
		message := strings.TrimSpace(explanation(p.Reason, p.Output))
		errors = append(errors, Annotation{Title: wholeRun + " [" + p.Stage + "]", Message: message})
	}
	failed, flaky, quarantined := breakDown(run, causesOf(run))
	for _, c := range mostUsefulFirst(failed.causes) {
		errors = append(errors, annotationOf(c))
	}
	for _, c := range mostUsefulFirst(flaky.causes) {
		note := annotationOf(c)
		note.Warning = !run.Policy.FailOnFlaky
		if note.Warning {
			warnings = append(warnings, note)
		} else {
			errors = append(errors, note)
		}
	}
	for _, c := range mostUsefulFirst(quarantined.causes) {
		note := annotationOf(c)
		note.Warning = true
		warnings = append(warnings, note)
	}
	// Tests are mostly not run because of one of the above.
	for _, s := range notRunSections(run) {
		errors = append(errors, Annotation{Title: s.title, Message: s.text()})
	}
	for _, note := range coverageAnnotations(run) {
		if note.Warning {
			warnings = append(warnings, note)
		} else {
			errors = append(errors, note)
		}
	}
	return append(withinLimit(errors), withinLimit(warnings)...)
}

func annotationOf(c cause) Annotation {
	message := explanation(clip(c.reason, 500), clip(c.output, longestAnnotation-1200))
	// An annotation shows no rerun command, so its notes keep theirs.
	c.rerun = ""
	message = cmp.Or(strings.TrimSpace(message), "failed") + clip(remarkLines(c.remarks()), 600)
	if len(c.members) > 1 {
		message += "\nsame cause: " + oneLine(c.affected())
	}
	return Annotation{File: c.file, Line: c.line, Title: c.title, Message: message}
}

// The ranks of a cause, by what it is the first cause of.
const (
	firstOfTier = iota
	firstOfSuite
	firstOfLine
	repeatOfLine
)

// mostUsefulFirst spreads the annotations, so that one table test or one package cannot use them all.
// Within a rank, a broken build or set-up comes before a test with as many members.
func mostUsefulFirst(causes []cause) []cause {
	causes = slices.SortedStableFunc(slices.Values(causes), func(a, b cause) int {
		// Only a problem has a stage.
		return cmp.Or(cmp.Compare(len(b.members), len(a.members)), cmp.Compare(b.stage, a.stage))
	})
	var ranks [repeatOfLine + 1][]cause
	tiers := map[result.TierID]bool{}
	suites := map[string]bool{}
	lines := map[string]bool{}
	for _, c := range causes {
		line := cmp.Or(location(c.file, c.line), c.title)
		rank := repeatOfLine
		switch {
		case !tiers[c.tier]:
			rank = firstOfTier
		case !suites[c.suite] || len(c.members) > 1 || c.stage != "":
			rank = firstOfSuite
		case !lines[line]:
			rank = firstOfLine
		}
		ranks[rank] = append(ranks[rank], c)
		tiers[c.tier] = true
		suites[c.suite] = true
		lines[line] = true
	}
	return slices.Concat(ranks[:]...)
}

// withinLimit replaces the annotations that GitHub would drop by one that lists them.
func withinLimit(notes []Annotation) []Annotation {
	if len(notes) <= mostAnnotations {
		return notes
	}
	shown := notes[:mostAnnotations-1]
	rest := notes[len(shown):]
	var titles []string
	for _, note := range rest {
		titles = append(titles, note.Title)
	}
	return append(slices.Clip(shown), Annotation{
		Warning: rest[0].Warning,
		Title:   fmt.Sprintf("%d more, which are in the log and the summary", len(rest)),
		Message: strings.TrimSpace(firstLines(titles)),
	})
}
