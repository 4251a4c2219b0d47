package runner

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/result"
)

// program is a test binary whose tests see which others have run in their process.
type program struct {
	tests []string
	// fails returns why a test fails, or "".
	fails func(name string, ran map[string]bool) string
	// parallel is a test that pauses until all the others have run.
	parallel string
	// each is the time of one test.
	each      time.Duration
	processes int
}

func numbered(count int, more ...string) (names []string) {
	for i := range count {
		names = append(names, fmt.Sprintf("T%03d", i))
	}
	return append(names, more...)
}

func (p *program) job() *Job {
	sequence := &Sequence{
		All:   func() []string { return p.tests },
		Rerun: func(names []string, _ Order) *result.Rerun { return &result.Rerun{Args: slices.Clone(names)} },
	}
	return &Job{Suite: "p", Tests: p.tests, Sequence: sequence, Run: p.run}
}

// run goes backwards under a forced order.
func (p *program) run(ctx context.Context, a Attempt) Outcome {
	p.processes++
	order := slices.DeleteFunc(slices.Clone(p.tests), func(name string) bool { return !slices.Contains(a.Tests, name) })
	if a.Order.Forced {
		slices.Reverse(order)
	}
	suite := &result.Suite{}
	ran := map[string]bool{}
	for _, name := range order {
		sees := ran
		if name == p.parallel {
			a.Emit(result.Event{Kind: result.TestPaused, Test: name})
			sees = setOf(order)
		}
		time.Sleep(p.each)
		row := &result.Test{Name: name, Verdict: result.Pass, Reason: p.fails(name, sees)}
		if row.Reason != "" || ctx.Err() != nil {
			row.Verdict = result.Fail
			row.Rerun = &result.Rerun{Test: name}
		}
		ran[name] = true
		suite.Elapsed += p.each
		suite.Tests = append(suite.Tests, row)
	}
	return Outcome{Suite: suite}
}

// victimAfter makes V fail once all the culprits have run.
func victimAfter(culprits ...string) func(string, map[string]bool) string {
	return func(name string, ran map[string]bool) string {
		if name != "V" || slices.ContainsFunc(culprits, func(c string) bool { return !ran[c] }) {
			return ""
		}
		return "polluted"
	}
}

func rowAfter(ctx context.Context, job *Job, o Options, name string) *result.Test {
	o.Emit = ignore
	return rowsOf(Run(ctx, []*Job{job}, o).Suites[0].Tests, name)[0]
}

func noteTexts(row *result.Test) string {
	var texts []string
	for _, note := range row.Notes {
		texts = append(texts, note.Text)
	}
	return strings.Join(texts, "\n")
}

type countingStep struct{ attempts int }

func (c *countingStep) Acquire(context.Context, Attempt) (environ.Env, func(Outcome), error) {
	c.attempts++
	return nil, nil, nil
}

func TestAnyCulpritAmongTwoHundredIsNamedInThirtyProcesses(t *testing.T) {
	for _, o := range []Options{{Bisect: true}, {Retries: 2}} {
		for _, culprit := range []string{"T000", "T001", "T099", "T137", "T199"} {
			p := &program{tests: numbered(200, "V"), fails: victimAfter(culprit)}
			step := &countingStep{}
			o.PerAttempt = []PerAttempt{step}
			row := rowAfter(t.Context(), p.job(), o, "V")
			named := noteTexts(row) == "V fails after "+culprit && slices.Equal(row.Rerun.Args, []string{culprit, "V"})
			if row.Verdict != result.Fail || !named || p.processes > 30 || step.attempts != p.processes {
				t.Errorf("%s, in %d processes and %d attempts: %+v", culprit, p.processes, step.attempts, row)
			}
		}
	}
}

func TestCulpritsThatWorkTogetherOrComeLaterAreFound(t *testing.T) {
	pair := &program{tests: numbered(30, "V"), fails: victimAfter("T003", "T020")}
	parallel := &program{tests: []string{"V", "A", "B"}, parallel: "V", fails: victimAfter("B")}
	for p, want := range map[*program]string{pair: "V fails after T003 and T020", parallel: "V fails after B"} {
		if got := noteTexts(rowAfter(t.Context(), p.job(), Options{Retries: 1}, "V")); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestATestThatPassesOnlyAfterAnotherIsFound(t *testing.T) {
	needsSetUp := func(name string, ran map[string]bool) string {
		if name == "V" && !ran["SetUp"] {
			return "nothing is set up"
		}
		return ""
	}
	shuffled := (&program{tests: []string{"A", "V", "B", "SetUp"}, fails: needsSetUp}).job()
	shuffled.Sequence.Shuffled = true
	filtered := (&program{tests: []string{"A", "SetUp", "B", "V"}, fails: needsSetUp}).job().With([]string{"V"})
	broken := (&program{tests: []string{"A", "V"}, fails: needsSetUp}).job()
	const found = "V passes only after SetUp"
	for job, want := range map[*Job]string{shuffled: found, filtered: found, broken: "V also fails alone"} {
		row := rowAfter(t.Context(), job, Options{Bisect: true}, "V")
		if noteTexts(row) != want || row.Verdict != result.Fail {
			t.Errorf("want %q: %+v", want, row)
		}
	}
}

func TestChanceStaysFlakyWhateverItsRhythm(t *testing.T) {
	for period := 2; period <= 12; period++ {
		// The second run, which is the retry, has to pass.
		for _, fails := range []func(int) bool{
			func(run int) bool { return run%period == 0 },
			func(run int) bool { return run%period != 1 },
		} {
			runs := 0
			p := &program{tests: numbered(9, "V"), fails: func(name string, _ map[string]bool) string {
				if name != "V" {
					return ""
				}
				runs++
				return map[bool]string{true: "bad luck"}[fails(runs-1)]
			}}
			if row := rowAfter(t.Context(), p.job(), Options{Retries: 1}, "V"); row.Verdict != result.Flaky {
				t.Errorf("with the period %d: %+v", period, row)
			}
		}
	}
}

func TestTheCheckOfTheOrderEndsOnTimeAndSaysSo(t *testing.T) {
	for _, limit := range []time.Duration{time.Second, 150 * time.Second, 280 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			p := &program{tests: numbered(99, "V"), fails: victimAfter("T098"), each: time.Second}
			started := time.Now()
			row := rowAfter(t.Context(), p.job(), Options{Retries: 1, OrderTimeout: limit}, "V")
			// This program cannot be killed, so the last trial runs to its end.
			overrun := time.Since(started) - 101*time.Second - limit
			if row.Verdict != result.Flaky || !strings.Contains(noteTexts(row), "ran out of time") || overrun > time.Minute {
				t.Errorf("%v over %v: %+v", overrun, limit, row)
			}
		})
	}
}

func TestAnInterruptLeavesTheSmallestSetSoFar(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	p := &program{tests: numbered(8, "V")}
	p.fails = func(name string, ran map[string]bool) string {
		// The run, the victim alone, the run again, all before it, and then half of those.
		if p.processes == 6 {
			interrupt()
		}
		return victimAfter("T004")(name, ran)
	}
	note := rowAfter(ctx, p.job(), Options{Bisect: true}, "V").Note(result.NoteUndecided)
	if note == nil || !slices.Equal(note.Tests, numbered(8)[4:]) || !strings.Contains(note.Text, "interrupted") {
		t.Errorf("%+v", note)
	}
}

func TestAFailureGetsTheCommandThatIncludesTheTestsBeforeIt(t *testing.T) {
	p := &program{tests: []string{"A", "V", "B"}, fails: victimAfter("A")}
	row := rowAfter(t.Context(), p.job(), Options{}, "V")
	if note := row.Note(result.NoteInOrder); row.Rerun.Test != "V" || !slices.Equal(note.Rerun.Args, p.tests[:2]) {
		t.Errorf("%+v", row)
	}
	shuffled := p.job()
	shuffled.Sequence.Shuffled = true
	if row := rowAfter(t.Context(), shuffled, Options{}, "V"); !slices.Equal(row.Rerun.Args, p.tests) {
		t.Errorf("shuffled: %+v", row.Rerun)
	}
	if p.processes != 2 {
		t.Errorf("two plain runs took %d processes", p.processes)
	}
}

func TestAnOutageGetsOnlyASampleOfRetriesUntilOnePasses(t *testing.T) {
	for endsAfter, want := range map[int]result.Counts{
		1000: {Failed: 60, Flaky: 1},
		4:    {Flaky: 61},
	} {
		p := &program{tests: numbered(60, "Other")}
		p.fails = func(name string, _ map[string]bool) string {
			if name == "Other" {
				return map[bool]string{true: "bad luck"}[p.processes == 1]
			}
			return map[bool]string{true: name + ": refused at port " + name[1:]}[p.processes <= endsAfter]
		}
		counts := Run(t.Context(), []*Job{p.job()}, Options{Retries: 2, Emit: ignore}).Suites[0].Counts()
		if counts != want || (counts.Red() && p.processes > 13) {
			t.Errorf("%+v in %d processes, want %+v", counts, p.processes, want)
		}
	}
}

func TestAnOutageIsSharedBetweenJobs(t *testing.T) {
	p := &program{tests: []string{"T"}, fails: func(string, map[string]bool) string { return "refused" }}
	var jobs []*Job
	for range 20 {
		jobs = append(jobs, p.job())
	}
	Run(t.Context(), jobs, Options{Retries: 2, Emit: ignore})
	if want := 20 + 2*retrySample; p.processes != want {
		t.Errorf("%d processes, want %d", p.processes, want)
	}
}
