package coverage

import (
	"cmp"
	"strings"

	"github.com/dustin/go-humanize/english"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
)

// Judge adds up a new pyramid of a finished run, and applies the gates to it.
func Judge(p *result.Pyramid, run *result.Run, settings config.Coverage) *result.Coverage {
	total := sumUp(p)
	unfinished := whyUnfinished(run)
	if settings.Min > 0 {
		p.Gates = append(p.Gates, gate(result.GateTotal, float64(settings.Min), total, cmp.Or(unfinished, whyPartial(p))))
	}
	if settings.MinChanged > 0 && p.Changed != nil {
		changed := gate(result.GateChanged, float64(settings.MinChanged), p.Changed.Share, unfinished)
		p.Gates = append(p.Gates, changed)
	}
	return &result.Coverage{Share: total, Pyramid: p}
}

func gate(key string, least float64, share result.Share, whyNot string) result.Gate {
	g := result.Gate{Key: key, Min: least, Status: result.GateMet}
	// A total of nothing means that nothing was measured, but no changed statement is no fault.
	nothingChanged := key == result.GateChanged && share.Statements == 0
	switch {
	case whyNot != "":
		g.Status = result.GateNotJudged
		g.Reason = whyNot
	case share.Percent() < least && !nothingChanged:
		g.Status = result.GateMissed
	}
	return g
}

// whyUnfinished says why more of the run's own tests have yet to add their coverage.
func whyUnfinished(run *result.Run) string {
	if run.Summary().Outcome >= result.OutcomeNoTests {
		return "the tests did not pass"
	}
	for _, tier := range run.Tiers {
		if tier.Shard != nil && tier.Shard.Count > 1 {
			return "this is one shard, and plextest report judges them together"
		}
	}
	return ""
}

// whyPartial says why the run's total is not that of the repository.
func whyPartial(p *result.Pyramid) string {
	switch {
	case p.Narrowed != "":
		return "the run is partial: " + p.Narrowed
	case len(p.Missing) > 0:
		tiers := english.PluralWord(len(p.Missing), "tier", "")
		return "the run is partial: it lacks the " + tiers + " " + strings.Join(p.Missing, ", ")
	}
	return ""
}
