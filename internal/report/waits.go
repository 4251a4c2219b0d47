package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// waitsOf names what took a fifth or more of the longest timeline while little else went on.
func waitsOf(last result.Timeline, all []result.Timeline) (waits []string) {
	notable := max(last.Elapsed/5, 100*time.Millisecond)
	shortest := last.Elapsed
	for _, t := range all {
		shortest = min(shortest, t.Elapsed)
	}
	if last.Elapsed-shortest >= notable {
		waits = append(waits, fmt.Sprintf("The run waited for %s, which took %s longer than the quickest.", oneLine(last.Name), duration(last.Elapsed-shortest)))
	}
	var jobs, others []result.Span
	for _, s := range last.Spans {
		if s.Kind == result.SpanJob {
			jobs = append(jobs, s)
		} else if s.Worker == 0 {
			others = append(others, s)
		}
	}
	busy, alone, accompanied := occupancy(jobs)
	if idle := last.Elapsed - busy; idle >= notable {
		wait := fmt.Sprintf("No test ran for %s of %s.", duration(idle), duration(last.Elapsed))
		if len(others) > 0 {
			s := slices.MinFunc(others, longestFirst)
			wait += fmt.Sprintf(" The longest other work was %s (%s, %s).", oneLine(s.Name), oneLine(s.Kind), duration(s.Elapsed))
		}
		waits = append(waits, wait)
	}
	for i, job := range jobs {
		// A job that never had company is in a tier that runs one at a time.
		if accompanied[i] && alone[i] >= notable {
			waits = append(waits, fmt.Sprintf("%s ran alone for %s while the other workers had nothing to do. Split it first.", oneLine(job.Name), duration(alone[i])))
		}
	}
	return waits
}

// occupancy returns for how long any job ran, for how long each was the only one, and which ever overlapped another.
func occupancy(jobs []result.Span) (busy time.Duration, alone []time.Duration, accompanied []bool) {
	type edge struct {
		at          time.Time
		job, change int
	}
	var edges []edge
	for i, job := range jobs {
		edges = append(edges, edge{job.Started, i, 1}, edge{end(job), i, -1})
	}
	slices.SortStableFunc(edges, func(a, b edge) int { return a.at.Compare(b.at) })
	alone, accompanied = make([]time.Duration, len(jobs)), make([]bool, len(jobs))
	running := map[int]bool{}
	for i, e := range edges {
		if len(running) > 0 {
			stretch := e.at.Sub(edges[i-1].at)
			busy += stretch
			for job := range running {
				if len(running) == 1 {
					alone[job] += stretch
				} else if stretch > 0 {
					accompanied[job] = true
				}
			}
		}
		if running[e.job] = true; e.change < 0 {
			delete(running, e.job)
		}
	}
	return busy, alone, accompanied
}
