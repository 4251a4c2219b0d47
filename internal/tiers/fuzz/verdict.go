package fuzz

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/gotest/protocol"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/result"
)

// settle judges a slice that was not uneventful, given the rows of the target as a plain test.
// It returns nil if the target can go on. fuzzAgain is the command that fuzzes just this target.
func settle(s *slice, replayed *result.Suite, root string, fuzzAgain *result.Rerun) *result.Suite {
	t := s.target
	lines, failed := s.output.failure(t.name)
	row := foldRows(t.name, s.input, replayed.Tests)
	switch {
	case row.Verdict == result.Fail || len(replayed.Problems) > 0:
	case s.exit.TimedOut && row.Verdict == result.Pass:
		// The interrupt caused the failure, as by ending a server that the target had started.
		if s.input != "" {
			t.corpus.discard(s.input)
		}
		return nil
	case failed || s.input != "" || (!s.exit.OK() && !s.stopped()):
		reason := "it failed while fuzzing, but not as a plain test: "
		if row.Verdict == result.NotRun {
			reason = "it failed while fuzzing, and was not replayed: "
		}
		row = &result.Test{
			Name:    t.name,
			Verdict: result.Fail,
			Reason:  reason + cmp.Or(firstMessage(lines), s.exit.Status),
			Output:  s.output.rest.String(),
			Log:     s.log,
			Rerun:   fuzzAgain,
		}
	case row.Verdict == result.Pass:
		row.Verdict = result.Skip
		row.Reason = "it passes as a plain test, but ended before it began to fuzz"
	}
	// No quarantine excuses a data race, whether fuzzing or the replay showed it.
	isFinal := func(row *result.Test) bool { return row.Final }
	raced := slices.ContainsFunc(replayed.Tests, isFinal) || protocol.Raced(s.output.rest.String())
	row.Final = row.Verdict == result.Fail && raced
	if s.input != "" {
		path := repo.Rel(root, filepath.Join(t.corpus.savedDir(), s.input))
		row.Attrs = append(row.Attrs, result.Attr{Key: inputAttr, Value: path})
		row.Output += "The failing input is saved in " + path + "\n"
	}
	return &result.Suite{Tests: []*result.Test{row}, Problems: replayed.Problems}
}

// foldRows makes one row of a target's own and those of its inputs. The input that was just saved comes first.
func foldRows(target, input string, rows []*result.Test) *result.Test {
	own := slices.IndexFunc(rows, func(row *result.Test) bool { return row.Name == target })
	if own < 0 {
		return &result.Test{Name: target, Verdict: result.NotRun, Reason: "the test binary did not run it"}
	}
	var failures []*result.Test
	parents := (&result.Suite{Tests: rows}).Parents(func(row *result.Test) bool { return row.Verdict == result.Fail })
	for _, row := range rows {
		if row.Verdict == result.Fail && !parents[row.Name] {
			failures = append(failures, row)
		}
	}
	if len(failures) == 0 {
		return new(*rows[own])
	}
	at := slices.IndexFunc(failures, func(row *result.Test) bool { return result.Within(row.Name, target+"/"+input) })
	folded := *failures[max(at, 0)]
	folded.Name = target
	folded.Parent = ""
	if at >= 0 && folded.Rerun != nil {
		folded.Rerun = new(*folded.Rerun)
		folded.Rerun.Subtests = []string{"/^" + regexp.QuoteMeta(input) + "$"}
	}
	return &folded
}

var resultLine = regexp.MustCompile(`^--- [A-Z]+: `)

func firstMessage(lines []string) string {
	for _, line := range lines {
		if !resultLine.MatchString(line) {
			return line
		}
	}
	return ""
}

// The attributes of a target's row.
const (
	inputAttr     = "plextest.fuzz.input"
	runsAttr      = "plextest.fuzz.runs"
	newInputsAttr = "plextest.fuzz.new_inputs"
)

const (
	reasonNoTime  = "no time was left for it; it goes first next time"
	reasonStalled = "its time ended before it had started up and read its corpus; give a longer --time"
)

// row is a target's line in the reports. whyStopped is empty if the run used up its time.
func (t *target) row(whyStopped string) *result.Test {
	row := &result.Test{Name: t.name, Verdict: result.Pass, Reason: describe(t.runs, t.newInputs)}
	switch {
	case t.settled != nil:
		row = new(*t.settled.Tests[0])
	case t.runs > 0:
	case whyStopped != "":
		row = &result.Test{Name: t.name, Verdict: result.NotRun, Reason: whyStopped}
	case t.turns == 0:
		row = &result.Test{Name: t.name, Verdict: result.Skip, Reason: reasonNoTime}
	default:
		row = &result.Test{Name: t.name, Verdict: result.Skip, Reason: reasonStalled}
	}
	row.Elapsed = t.elapsed
	row.Attrs = append(slices.Clip(row.Attrs),
		result.Attr{Key: runsAttr, Value: strconv.FormatInt(t.runs, 10)},
		result.Attr{Key: newInputsAttr, Value: strconv.FormatInt(t.newInputs, 10)},
	)
	return row
}

func describe(runs, newInputs int64) string {
	return fmt.Sprintf("%s %s, %s",
		humanize.Comma(runs), english.PluralWord(int(runs), "run", ""), english.Plural(int(newInputs), "new input", ""))
}

func seconds(d time.Duration) time.Duration { return max(0, d).Round(time.Second) }
