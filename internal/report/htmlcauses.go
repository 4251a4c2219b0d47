package report

import (
	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/result"
)

// causeList is a titled list on the page, whose counts add up to those in the page's heading.
type causeList struct {
	ID, Title string
	// Shown are always visible, and Folded are behind a click.
	Shown, Folded []pageCause
	// Omitted is the number of further causes, and OmittedTests that of their members.
	Omitted, OmittedTests int
	// Others count the tests that are red with no cause of their own.
	Others []pageCause
}

type pageCause struct {
	// Number identifies the cause in the address and in its tests' rows.
	Number int
	// Count is zero for a cause that is not about particular tests.
	Count                                            int
	Open                                             bool
	Tone, Headline, Affected, Title, Location, Rerun string
	Output                                           *pageOutput
	Notes                                            []remark
}

// causeNumbers hands out the numbers of a page's causes.
type causeNumbers struct {
	last int
	// ofRow has the keys of finding.row.
	ofRow map[any]int
}

// assign gives a cause and its members the next number.
func (n *causeNumbers) assign(c pageCause, members []finding) pageCause {
	n.last++
	c.Number = n.last
	c.Count = len(members)
	for _, f := range members {
		n.ofRow[f.row] = n.last
	}
	return c
}

// causeLists returns the page's lists of failed, flaky and quarantined tests, and the number of each row's cause.
func causeLists(run *result.Run) (lists []causeList, causeOfRow map[any]int) {
	numbers := &causeNumbers{ofRow: map[any]int{}}
	var general []pageCause
	for _, p := range runProblems(run) {
		c := pageCause{Tone: "bad", Headline: oneLine(p.Reason), Output: plainOutput(p.Output)}
		general = append(general, numbers.assign(c, nil))
	}
	failed, flaky, quarantined := breakDown(run, causesOf(run))
	if len(general) == 0 && len(failed.causes) == 0 {
		for _, s := range notRunSections(run) {
			c := pageCause{Tone: "bad", Headline: oneLine(s.title), Output: plainOutput(s.text())}
			general = append(general, numbers.assign(c, nil))
		}
	}
	if count := len(general) + len(failed.causes); count > 0 {
		list := causeListOf(general, failed, numbers)
		list.ID = "causes"
		list.Title = english.Plural(count, "cause", "") + " of failure"
		list.Shown[0].Open = count == 1
		lists = append(lists, list)
	}
	if len(flaky.causes) > 0 {
		list := causeListOf(nil, flaky, numbers)
		list.ID = "flaky"
		list.Title = english.Plural(flaky.size(), "flaky test", "")
		lists = append(lists, list)
	}
	if len(quarantined.causes) > 0 {
		list := causeListOf(nil, quarantined, numbers)
		list.ID = "quarantined"
		list.Title = english.Plural(quarantined.size(), "quarantined test", "")
		lists = append(lists, list)
	}
	return lists, numbers.ofRow
}

func causeListOf(general []pageCause, b breakdown, numbers *causeNumbers) causeList {
	const (
		mostShown  = 6
		mostCauses = 200
	)
	var list causeList
	all := general
	for _, c := range b.causes {
		if len(all) == mostCauses {
			list.Omitted++
			list.OmittedTests += len(c.members)
			continue
		}
		all = append(all, numbers.assign(pageCauseOf(c), c.members))
	}
	list.Shown = all[:min(mostShown, len(all))]
	list.Folded = all[len(list.Shown):]
	if len(b.parents) > 0 {
		parents := cause{finding: b.parents[0], members: b.parents}
		c := pageCause{Tone: "faint", Headline: b.describeParents(), Affected: oneLine(parents.affected())}
		list.Others = append(list.Others, numbers.assign(c, b.parents))
	}
	return list
}

func pageCauseOf(c cause) pageCause {
	return pageCause{
		Tone:     toneOf(c.label()),
		Headline: c.headline(),
		Affected: oneLine(c.affected()),
		Title:    oneLine(c.title),
		Location: oneLine(location(c.file, c.line)),
		Output:   explainedOutput(c.finding),
		Rerun:    printable(c.rerun),
		Notes:    c.remarks(),
	}
}
