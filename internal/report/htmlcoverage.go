package report

import (
	"cmp"
	"fmt"
	"path"
	"slices"

	"github.com/plextest/plextest/internal/result"
)

// pageCoverage is the page's section on a run under --cover.
type pageCoverage struct {
	Notes, Lost []string
	Tiers       []coverageRow
	Gaps        []pageGap
	// OmittedGaps counts those that did not fit.
	OmittedGaps int
	// Packages has those with the most uncovered statements first.
	Packages []coverageRow
}

// coverageRow is a tier, a package or a file.
type coverageRow struct {
	Name, Percent, Detail string
	// Fast and Slow are the widths of the two parts of its bar, in percent.
	Fast, Slow float64
	Files      []coverageRow
}

type pageGap struct{ Place, Source string }

func pageCoverageOf(run *result.Run) *pageCoverage {
	const mostGaps = 500
	p := run.Pyramid()
	if p == nil {
		return nil
	}
	c := &pageCoverage{}
	for _, note := range coverageNotes(run) {
		c.Notes = append(c.Notes, oneLine(note))
	}
	for _, process := range p.Lost {
		c.Lost = append(c.Lost, oneLine(process))
	}
	for _, tier := range p.Tiers {
		row := coverageRowOf(tier.Name, result.Share{Statements: run.Coverage.Statements, Covered: tier.Covered}, 0)
		row.Detail = shareOfAll(run, tier.Only) + " by no other tier"
		c.Tiers = append(c.Tiers, row)
	}
	gaps := gapsOf(p)
	c.OmittedGaps = max(0, len(gaps)-mostGaps)
	for _, gap := range gaps[:min(mostGaps, len(gaps))] {
		c.Gaps = append(c.Gaps, pageGap{oneLine(gap.place()), gap.source()})
	}
	packages := packagesOf(p)
	slices.SortStableFunc(packages, func(a, b coveredPackage) int {
		return cmp.Compare(b.Statements-b.Covered, a.Statements-a.Covered)
	})
	for _, pkg := range packages {
		row := coverageRowOf(pkg.importPath, pkg.Share, pkg.slowOnly)
		for _, file := range pkg.files {
			row.Files = append(row.Files, coverageRowOf(path.Base(file.Path), file.Share, file.SlowOnly))
		}
		c.Packages = append(c.Packages, row)
	}
	return c
}

func coverageRowOf(name string, share result.Share, slowOnly int64) coverageRow {
	row := coverageRow{Name: oneLine(name), Percent: percentText(share)}
	row.Slow = result.Share{Statements: share.Statements, Covered: slowOnly}.Percent()
	row.Fast = share.Percent() - row.Slow
	row.Detail = fmt.Sprintf("%d of %d", share.Covered, share.Statements)
	if slowOnly > 0 {
		row.Detail += fmt.Sprintf(", %d only by a slow tier", slowOnly)
	}
	return row
}
