package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/result"
)

const lostTitle = "Left no coverage counters"

const lostCure = "A Go program writes its counters only when main returns or it calls os.Exit. " +
	"Have it do so on SIGTERM, and stop it with that signal, not with SIGKILL."

// coverageNotes follow the total: the changed statements, and the gates that are not missed.
func coverageNotes(run *result.Run) (notes []string) {
	p := run.Pyramid()
	if p == nil {
		return nil
	}
	if c := p.Changed; c != nil && c.Statements > 0 {
		notes = append(notes, fmt.Sprintf("changed since %s: %s", c.Ref, coverageText(c.Share)))
	}
	if c := p.Changed; c != nil && len(c.Unmeasured) > 0 {
		notes = append(notes, "changed, but not built by this run and so not counted: "+examples(c.Unmeasured))
	}
	for _, gate := range p.Gates {
		switch gate.Status {
		case result.GateMet:
			notes = append(notes, fmt.Sprintf("%s of %v%% is met", gate.Key, gate.Min))
		case result.GateNotJudged:
			notes = append(notes, fmt.Sprintf("%s of %v%% was not judged, since %s", gate.Key, gate.Min, gate.Reason))
		}
	}
	if len(p.Lost) > 0 {
		notes = append(notes, english.Plural(len(p.Lost), "process", "processes")+" left no counters. "+lostCure)
	}
	return notes
}

// gateProblems are the gates that were missed.
func gateProblems(run *result.Run) (found []result.Problem) {
	p := run.Pyramid()
	if !p.Missed() {
		return nil
	}
	for _, gate := range p.Gates {
		share := run.Coverage.Share
		what := "statements"
		var details []string
		if gate.Key == result.GateChanged && p.Changed != nil {
			share = p.Changed.Share
			what = "changed statements"
			for _, gap := range gapsOf(p) {
				details = append(details, gap.String())
			}
		}
		percent := math.Round(10*share.Percent()) / 10
		if percent >= gate.Min {
			percent = math.Floor(10*share.Percent()) / 10
		}
		reason := fmt.Sprintf("%s: %.1f%% of the %s are covered, which is less than %v%%",
			gate.Key, percent, what, gate.Min)
		if gate.Status == result.GateMissed {
			found = append(found, result.Problem{Stage: gate.Key, Reason: reason, Output: firstLines(details)})
		}
	}
	return found
}

func coverageSections(run *result.Run) []section {
	p := run.Pyramid()
	if p == nil {
		return nil
	}
	tiers := section{title: "Coverage by tier"}
	for _, tier := range p.Tiers {
		text := fmt.Sprintf("%s, and %s by no other tier", tier.Name, shareOfAll(run, tier.Only))
		if len(p.Tiers) > 1 {
			tiers.items = append(tiers.items, item{shareOfAll(run, tier.Covered), text})
		}
	}
	slow := section{title: "Statements that only a slower tier than unit covers"}
	packages := packagesOf(p)
	slices.SortStableFunc(packages, func(a, b coveredPackage) int { return cmp.Compare(b.slowOnly, a.slowOnly) })
	for _, pkg := range packages {
		if pkg.slowOnly > 0 {
			slow.items = append(slow.items, item{fmt.Sprint(pkg.slowOnly), pkg.importPath})
		}
	}
	uncovered := section{title: "Changed statements that no test runs"}
	for _, gap := range gapsOf(p) {
		uncovered.items = append(uncovered.items, item{fmt.Sprint(len(gap.statements)), gap.String()})
	}
	lost := section{title: lostTitle}
	for _, process := range p.Lost {
		lost.items = append(lost.items, item{"!", process})
	}
	return withItems(tiers, slow, uncovered, lost)
}

func shareOfAll(run *result.Run, statements int64) string {
	return percentText(result.Share{Statements: run.Coverage.Statements, Covered: statements})
}

func percentText(share result.Share) string { return fmt.Sprintf("%.1f%%", share.Percent()) }

// coveredPackage sums up the files of a package.
type coveredPackage struct {
	importPath string
	result.Share
	slowOnly int64
	files    []result.FileCoverage
}

// packagesOf returns the packages, sorted by import path.
func packagesOf(p *result.Pyramid) (packages []coveredPackage) {
	byPackage := func(a, b result.FileCoverage) int { return cmp.Compare(a.Package, b.Package) }
	for _, file := range slices.SortedStableFunc(slices.Values(p.Files), byPackage) {
		if len(packages) == 0 || packages[len(packages)-1].importPath != file.Package {
			packages = append(packages, coveredPackage{importPath: file.Package})
		}
		pkg := &packages[len(packages)-1]
		pkg.Add(file.Share)
		pkg.slowOnly += file.SlowOnly
		pkg.files = append(pkg.files, file)
	}
	return packages
}

// gap is some changed statements on neighbouring lines, which no test runs.
type gap struct {
	file       string
	last       int
	statements []result.Statement
}

func gapsOf(p *result.Pyramid) (gaps []gap) {
	for _, file := range p.Files {
		for _, s := range file.Changed {
			if s.Covered {
				continue
			}
			if n := len(gaps) - 1; n < 0 || gaps[n].file != file.Path || s.Line > gaps[n].last+1 {
				gaps = append(gaps, gap{file: file.Path})
			}
			open := &gaps[len(gaps)-1]
			open.last = max(open.last, s.EndLine)
			open.statements = append(open.statements, s)
		}
	}
	return gaps
}

func (g gap) place() string {
	first := g.statements[0].Line
	if g.last > first {
		return fmt.Sprintf("%s:%d-%d", g.file, first, g.last)
	}
	return location(g.file, first)
}

func (g gap) String() string { return g.place() + "  " + g.statements[0].Text }

// source returns the first line of each statement, with its number.
func (g gap) source() string {
	var lines []string
	for _, s := range g.statements {
		lines = append(lines, fmt.Sprintf("%d  %s", s.Line, printable(s.Text)))
	}
	return strings.Join(slices.Compact(lines), "\n")
}

// coverageAnnotations marks the uncovered changed lines, if coverage.min_changed was judged.
func coverageAnnotations(run *result.Run) (notes []Annotation) {
	p := run.Pyramid()
	if p == nil {
		return nil
	}
	for _, process := range p.Lost {
		notes = append(notes, Annotation{Warning: true, Title: lostTitle, Message: process + "\n" + lostCure})
	}
	at := slices.IndexFunc(p.Gates, func(g result.Gate) bool { return g.Key == result.GateChanged })
	if at < 0 || p.Gates[at].Status == result.GateNotJudged {
		return notes
	}
	for _, gap := range gapsOf(p) {
		notes = append(notes, Annotation{
			Warning: p.Gates[at].Status == result.GateMet,
			File:    gap.file,
			Line:    gap.statements[0].Line,
			Title:   "Not covered: " + gap.place(),
			Message: "No test runs these changed lines:\n" + gap.source(),
		})
	}
	return notes
}
