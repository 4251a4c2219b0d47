package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/charmbracelet/x/ansi"

	"github.com/plextest/plextest/internal/result"
)

const (
	// runningLong is how long a test has to run to get a line in the live progress.
	runningLong = time.Second
	mostRunning = 5
)

// progress is the state of the current tier.
type progress struct {
	tier           string
	started        time.Time
	jobs, jobsDone int
	counts         result.Counts
	running        map[activity]time.Time
	// building holds what each go command is doing.
	building map[string]string
	over     bool
}

// activity is a step of set-up (no suite), a suite (no name) or a test.
type activity struct{ suite, name string }

func (p *progress) reset(tier string) {
	*p = progress{tier: tier, started: time.Now(), running: map[activity]time.Time{}, building: map[string]string{}}
}

func (p *progress) update(e result.Event) {
	switch e.Kind {
	case result.TierStarted:
		p.reset(e.Tier.ID.String())
	case result.Planned:
		p.jobs = len(e.Jobs)
	case result.StepStarted:
		p.running[activity{name: e.Text}] = time.Now()
	case result.StepFinished:
		delete(p.running, activity{name: e.Text})
	case result.Building:
		p.building[e.Suite] = e.Text
		if e.Text == "" {
			delete(p.building, e.Suite)
		}
	case result.SuiteStarted, result.TestStarted, result.TestResumed:
		p.running[activity{e.Suite, e.Test}] = time.Now()
	case result.TestPaused:
		delete(p.running, activity{e.Suite, e.Test})
	case result.TestFinished:
		delete(p.running, activity{e.Suite, e.Test})
		p.counts.Count(e.Row.Verdict)
	case result.SuiteFinished:
		p.jobsDone++
		delete(p.running, activity{suite: e.Suite})
		p.dropUnfinished(e.Part)
	case result.RunFinished:
		p.over = true
	}
}

// dropUnfinished drops the tests that a crash cut off before they could finish.
func (p *progress) dropUnfinished(part *result.Suite) {
	for running := range p.running {
		if running.suite == part.Name && slices.ContainsFunc(part.Tests, func(test *result.Test) bool {
			return result.Within(running.name, test.Name)
		}) {
			delete(p.running, running)
		}
	}
}

func (p *progress) status() string {
	parts := []string{cmp.Or(p.tier, "working"), time.Since(p.started).Truncate(time.Second).String()}
	if p.jobs > 0 {
		parts = append(parts, fmt.Sprintf("%d/%d done", p.jobsDone, p.jobs))
	} else if p.tier != "" && len(p.running) == 0 {
		parts = append(parts, "finding the tests")
	}
	if counts := formatCounts(p.counts); counts != "" {
		parts = append(parts, counts)
	}
	return strings.Join(parts, "  ")
}

// longRunning describes the steps in progress and the oldest tests, leaving out
// whatever is only waiting for something inside it.
func (p *progress) longRunning(most int) []string {
	waiting := map[activity]bool{}
	for a := range p.running {
		if a.suite != "" && a.name != "" {
			waiting[activity{suite: a.suite}] = true
			waiting[activity{a.suite, a.name[:max(0, strings.LastIndexByte(a.name, '/'))]}] = true
		}
	}
	var long []activity
	for a, since := range p.running {
		if !waiting[a] && (a.suite == "" || time.Since(since) >= runningLong) {
			long = append(long, a)
		}
	}
	slices.SortFunc(long, func(a, b activity) int {
		return cmp.Or(p.running[a].Compare(p.running[b]), cmp.Compare(a.name, b.name))
	})
	described := slices.Sorted(maps.Values(p.building))
	for _, a := range long {
		elapsed := time.Since(p.running[a]).Truncate(time.Second)
		described = append(described, oneLine(fmt.Sprintf("%s %s", elapsed, strings.TrimSpace(a.name+" "+a.suite))))
	}
	return described[:min(most, len(described))]
}

// lines never wrap or scroll, since either would defeat erasing them.
func (p *progress) lines(style palette, width, height int) []string {
	lines := []string{style.strong.Render(ansi.Truncate(p.status(), width-1, "…"))}
	for _, running := range p.longRunning(max(0, min(mostRunning, height-3))) {
		lines = append(lines, style.warn.Render(ansi.Truncate("  "+running, width-1, "…")))
	}
	return lines
}

func (p *progress) heartbeat() string {
	line := "still running: " + p.status()
	if running := p.longRunning(mostRunning); len(running) > 0 {
		line += "; " + strings.Join(running, "; ")
	}
	return line
}
