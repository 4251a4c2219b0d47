package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/plextest/plextest/internal/result"
)

// bottlenecksOf describes what took a fifth or more of the longest timeline while little else went on.
func bottlenecksOf(run *result.Run, last result.Timeline, all []result.Timeline) (notes []string) {
	notable := max(last.Elapsed/5, 100*time.Millisecond)
	shortest := last.Elapsed
	for _, t := range all {
		shortest = min(shortest, t.Elapsed)
	}
	if last.Elapsed-shortest >= notable {
		notes = append(notes, fmt.Sprintf("The run waited for %s, which took %s longer than the quickest.",
			oneLine(last.Name), formatDuration(last.Elapsed-shortest)))
	}
	var jobs, others []result.Span
	for _, s := range last.Spans {
		if s.Kind == result.SpanJob {
			jobs = append(jobs, s)
		} else if s.Worker == 0 {
			others = append(others, s)
		}
	}
	busy, alone, overlapped := occupancy(jobs)
	if idle := last.Elapsed - busy; idle >= notable {
		note := fmt.Sprintf("No test ran for %s of %s.", formatDuration(idle), formatDuration(last.Elapsed))
		if len(others) > 0 {
			s := slices.MinFunc(others, longestFirst)
			note += fmt.Sprintf(" The longest other work was %s (%s, %s).",
				oneLine(s.Name), oneLine(s.Kind), formatDuration(s.Elapsed))
		}
		notes = append(notes, note)
	}
	for i, job := range jobs {
		// A job that never overlapped another is in a tier that runs one at a time.
		if overlapped[i] && alone[i] >= notable {
			notes = append(notes, fmt.Sprintf("%s ran alone for %s while the other workers had nothing to do. %s",
				oneLine(job.Name), formatDuration(alone[i]), adviceFor(run, job)))
		}
	}
	return notes
}

// adviceFor says how to shorten a job. No part of a split suite is shorter than its longest test.
func adviceFor(run *result.Run, job result.Span) string {
	longest := &result.Test{}
	for _, tier := range run.Tiers {
		if job.Tier != (result.TierID{}) && job.Tier != tier.ID {
			continue
		}
		for suite, test := range tier.Rows() {
			// A test that is longer than the job ran in another shard.
			inJob := suite.Name == job.Name && !suite.Cached && test.Elapsed <= job.Elapsed+timeRounding
			if inJob && !test.HasCases && test.Elapsed > longest.Elapsed {
				longest = test
			}
		}
	}
	if longest.Elapsed < job.Elapsed*3/4 {
		return "Split it first."
	}
	return fmt.Sprintf("One test, %s, took %s of its %s, so make that test faster.",
		oneLine(longest.Name), formatDuration(longest.Elapsed), formatDuration(job.Elapsed))
}

// timeRounding is the unit to which Go rounds the time of a test.
const timeRounding = 10 * time.Millisecond

// occupancy returns for how long any job ran, for how long each was the only one, and which ever overlapped another.
func occupancy(jobs []result.Span) (busy time.Duration, alone []time.Duration, overlapped []bool) {
	type edge struct {
		at     time.Time
		job    int
		starts bool
	}
	var edges []edge
	for i, job := range jobs {
		edges = append(edges, edge{job.Started, i, true}, edge{end(job), i, false})
	}
	slices.SortStableFunc(edges, func(a, b edge) int { return a.at.Compare(b.at) })
	alone = make([]time.Duration, len(jobs))
	overlapped = make([]bool, len(jobs))
	running := map[int]bool{}
	for i, e := range edges {
		if len(running) > 0 {
			stretch := e.at.Sub(edges[i-1].at)
			busy += stretch
			for job := range running {
				if len(running) == 1 {
					alone[job] += stretch
				} else if stretch > 0 {
					overlapped[job] = true
				}
			}
		}
		if e.starts {
			running[e.job] = true
		} else {
			delete(running, e.job)
		}
	}
	return busy, alone, overlapped
}
