package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// chart lays timelines out on one scale, each from its own start, since the
// clocks and the queues of different machines say nothing about the tests.
type chart struct {
	Axis   axis
	Groups []laneGroup
	// Kinds are the kinds of bar that occur, for the legend.
	Kinds []string
	// Bottlenecks say in words what the run waited for.
	Bottlenecks []string
}

type laneGroup struct {
	Name, Elapsed string
	Lanes         []lane
}

type lane struct {
	Name string
	Rows int
	Bars []bar
}

// bar is a span in the chart. Left and Width are percentages of the chart's width.
type bar struct {
	Kind, Name, Elapsed, From string
	// Tier and Suite are set for a job, and for a test or a fixture inside one.
	Tier, Suite string
	Left, Width float64
	Row         int
	Failed      bool
}

// Label is what tells a bar from its neighbours, since there is seldom room for more.
func (b bar) Label() string {
	switch b.Kind {
	case result.SpanJob, "compile", "link", "vet":
		return path.Base(b.Name)
	case result.SpanTest:
		return cmp.Or(strings.TrimPrefix(b.Name, "Test"), b.Name)
	}
	return b.Name
}

const (
	mostBars = 4000
	// mostRows bounds the tests, or the builds, that a lane shows side by side.
	mostRows = 4
)

var kindOrder = []string{
	result.SpanSetUp, "service", "compile", "link", "vet", result.SpanJob, result.SpanFixture, result.SpanTest,
}

func end(s result.Span) time.Time { return s.Started.Add(s.Elapsed) }

func longestFirst(a, b result.Span) int { return cmp.Compare(b.Elapsed, a.Elapsed) }

func chartOf(run *result.Run) *chart {
	timelines := run.TimelinesOrSuites()
	var whole time.Duration
	var last result.Timeline
	for _, t := range timelines {
		length := t.Elapsed
		for _, s := range t.Spans {
			length = max(length, end(s).Sub(t.Started))
		}
		if length > whole {
			whole = length
			last = t
		}
	}
	if whole <= 0 {
		return nil
	}
	c := &chart{Axis: axisOf(whole), Bottlenecks: bottlenecksOf(run, last, timelines)}
	kinds := map[string]bool{}
	for _, t := range timelines {
		group := laneGroup{Name: oneLine(t.Name), Elapsed: formatDuration(t.Elapsed)}
		group.Lanes = lanesOf(t, whole, max(50, mostBars/len(timelines)))
		for _, lane := range group.Lanes {
			for _, bar := range lane.Bars {
				kinds[bar.Kind] = true
			}
		}
		c.Groups = append(c.Groups, group)
	}
	c.Kinds = slices.DeleteFunc(slices.Clone(kindOrder), func(kind string) bool { return !kinds[kind] })
	return c
}

func percent(part, whole time.Duration) float64 {
	return math.Round(1e5*float64(part)/float64(whole)) / 1e3
}

// lanesOf keeps the longest spans. A worker's lane has its jobs on top, and their tests below.
func lanesOf(t result.Timeline, whole time.Duration, most int) (lanes []lane) {
	spans := slices.SortedStableFunc(slices.Values(t.Spans), longestFirst)
	var setUp, builds, unplaced []result.Span
	jobs := map[int][]result.Span{}
	tests := map[int][]result.Span{}
	for _, s := range spans[:min(most, len(spans))] {
		switch {
		case s.Kind == result.SpanJob && s.Worker == 0:
			unplaced = append(unplaced, s)
		case s.Kind == result.SpanJob:
			jobs[s.Worker] = append(jobs[s.Worker], s)
		case s.Worker > 0:
			tests[s.Worker] = append(tests[s.Worker], s)
		case s.Kind == "compile" || s.Kind == "link" || s.Kind == "vet":
			builds = append(builds, s)
		default:
			setUp = append(setUp, s)
		}
	}
	// A set-up command is announced both as a step and as a service.
	services := map[string]bool{}
	for _, s := range setUp {
		services[s.Name] = services[s.Name] || s.Kind != result.SpanSetUp
	}
	setUp = slices.DeleteFunc(setUp, func(s result.Span) bool { return s.Kind == result.SpanSetUp && services[s.Name] })
	add := func(name string, rows [][]result.Span) {
		if len(rows) > 0 {
			lanes = append(lanes, laneOf(name, rows, t.Started, whole))
		}
	}
	add("set-up", pack(setUp, 2*mostRows))
	add("build", pack(builds, mostRows))
	for i, row := range pack(unplaced, len(unplaced)) {
		add(fmt.Sprint("slot ", i), [][]result.Span{row})
	}
	for _, worker := range slices.Sorted(maps.Keys(jobs)) {
		add(fmt.Sprint("slot ", worker-1), append([][]result.Span{jobs[worker]}, pack(tests[worker], mostRows)...))
	}
	return lanes
}

func laneOf(name string, rows [][]result.Span, start time.Time, whole time.Duration) lane {
	l := lane{Name: name, Rows: len(rows)}
	for i, row := range rows {
		for _, s := range row {
			from := max(0, s.Started.Sub(start))
			if !slices.Contains(kindOrder, s.Kind) {
				s.Kind = result.SpanSetUp
			}
			l.Bars = append(l.Bars, bar{
				Tier: oneLine(s.Tier.String()), Suite: oneLine(suiteAround(s, rows[0])),
				Kind: s.Kind, Name: oneLine(s.Name), Failed: s.Failed,
				Elapsed: formatDuration(s.Elapsed), From: formatDuration(from),
				Left: percent(from, whole), Width: percent(s.Elapsed, whole), Row: i,
			})
		}
	}
	slices.SortStableFunc(l.Bars, func(a, b bar) int { return cmp.Compare(a.Left, b.Left) })
	return l
}

// suiteAround returns the name of the job that a span is, or ran in. Spans of other kinds among jobs are ignored.
func suiteAround(s result.Span, jobs []result.Span) string {
	if s.Kind == result.SpanJob {
		return s.Name
	}
	for _, job := range jobs {
		if job.Kind == result.SpanJob && end(s).After(job.Started) && !end(s).After(end(job)) {
			return job.Name
		}
	}
	return ""
}

// pack puts each span in the first row where it overlaps none, and leaves out those that fit no row.
func pack(spans []result.Span, most int) (rows [][]result.Span) {
	for _, s := range spans {
		overlaps := func(other result.Span) bool { return s.Started.Before(end(other)) && other.Started.Before(end(s)) }
		at := slices.IndexFunc(rows, func(row []result.Span) bool { return !slices.ContainsFunc(row, overlaps) })
		if at >= 0 {
			rows[at] = append(rows[at], s)
		} else if len(rows) < most {
			rows = append(rows, []result.Span{s})
		}
	}
	return rows
}
