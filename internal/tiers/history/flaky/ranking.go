package flaky

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner/quarantine"
)

const (
	// RankingVersion is the version of the JSON that plextest flaky writes.
	RankingVersion = 1
	// suggestedTerm is how long a suggested quarantine entry lasts.
	suggestedTerm = 30 * 24 * time.Hour
)

// Ranking is the answer of plextest flaky.
type Ranking struct {
	Version int `json:"version"`
	// Suites counts those that have any run on record.
	Suites int `json:"suites"`
	// Tests have the most failures first.
	Tests []Test `json:"tests"`
	// Add holds an entry for each test that fails by chance and has none.
	Add []config.QuarantineEntry `json:"add"`
	// Remove and Keep divide the config's entries.
	Remove []Review `json:"remove"`
	Keep   []Review `json:"keep"`
}

// Review says why a quarantine entry can go, or has to stay.
type Review struct {
	config.QuarantineEntry
	Why string `json:"why"`
}

// Rank lists the flaky tests in some logs, and compares them with the quarantine.
// packageOf returns a suite's name as an entry is best to give it.
func Rank(logs []*Log, entries quarantine.List, packageOf func(suite string) string, now time.Time) *Ranking {
	r := &Ranking{
		Version: RankingVersion,
		Tests:   []Test{},
		Add:     []config.QuarantineEntry{},
		Remove:  []Review{},
		Keep:    []Review{},
	}
	for _, log := range logs {
		r.Suites += len(log.Suites)
		r.Tests = append(r.Tests, log.flakyTests()...)
	}
	slices.SortFunc(r.Tests, func(a, b Test) int {
		return cmp.Or(cmp.Compare(b.Failures, a.Failures), cmp.Compare(b.Rate, a.Rate), cmp.Compare(b.Cost, a.Cost),
			cmp.Compare(a.Suite, b.Suite), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Tier.String(), b.Tier.String()))
	})
	for _, t := range r.Tests {
		r.suggest(t, entries, packageOf(t.Suite), now)
	}
	for _, entry := range entries {
		why, canGo := review(entry, logs)
		if canGo {
			r.Remove = append(r.Remove, Review{entry.QuarantineEntry, why})
		} else {
			r.Keep = append(r.Keep, Review{entry.QuarantineEntry, why})
		}
	}
	return r
}

func (l *Log) flakyTests() (tests []Test) {
	for suite, s := range l.Suites {
		failed := map[string]*failure{}
		for _, r := range s.Runs {
			maps.Copy(failed, r.Failed)
		}
		for name := range failed {
			if t := l.Test(suite, name); t.Cause != "" {
				tests = append(tests, t)
			}
		}
	}
	return tests
}

func (r *Ranking) suggest(t Test, entries quarantine.List, pkg string, now time.Time) {
	covers := func(e quarantine.Entry) bool { return e.Active && e.InSuite(t.Suite) && result.Within(t.Name, e.Test) }
	// Several tiers and profiles can have one test.
	isSame := func(e config.QuarantineEntry) bool { return e.Package == pkg && e.Test == t.Name }
	if t.Cause != Chance || slices.ContainsFunc(entries, covers) || slices.ContainsFunc(r.Add, isSame) {
		return
	}
	r.Add = append(r.Add, config.QuarantineEntry{
		Package: pkg,
		Test:    t.Name,
		Reason:  strings.TrimSuffix(t.Summary()+": "+t.LastReason, ": "),
		Until:   now.Add(suggestedTerm).UTC().Format(time.DateOnly),
	})
}

// Summary gives the failure rate in words.
func (t Test) Summary() string { return fmt.Sprintf("failed %d of %d runs", t.Failures, t.Attempts) }

// review lets an entry go once its test is mended in every tier that has it.
func review(entry quarantine.Entry, logs []*Log) (why string, canGo bool) {
	if !entry.Active {
		return "it ended on " + entry.Until, true
	}
	why = "no run of its test is on record"
	for _, log := range logs {
		for _, t := range log.testsOf(entry) {
			switch {
			case t.unchanged:
				return "its test " + t.Summary() + ", and its code has not changed since", false
			case t.streak == 0:
				return "its test failed in its last run", false
			case !t.mended():
				return fmt.Sprintf("its test has passed %d of the %d runs in a row that it needs", t.streak, t.needed), false
			}
			why = fmt.Sprintf("its test has passed %d runs in a row", t.streak)
			canGo = true
		}
	}
	return why, canGo
}

// testsOf returns the top-level tests and cases that hold an entry's test, or that it holds.
func (l *Log) testsOf(entry quarantine.Entry) (tests []Test) {
	for _, suite := range slices.Sorted(maps.Keys(l.Suites)) {
		if !entry.InSuite(suite) {
			continue
		}
		related := map[string]bool{}
		for _, r := range l.Suites[suite].Runs {
			for _, name := range l.Suites[suite].Lists[r.List] {
				failedInIt := r.Failed[name] != nil && r.Failed[name].Row == entry.Test
				if failedInIt || result.Within(entry.Test, name) || result.Within(name, entry.Test) {
					related[name] = true
				}
			}
		}
		for _, name := range slices.Sorted(maps.Keys(related)) {
			tests = append(tests, l.Test(suite, name))
		}
	}
	return tests
}
