package flaky

import (
	"slices"

	"github.com/plextest/plextest/internal/result"
)

// Logs holds a log for each tier and profile.
type Logs []*Log

// trustworthy reports whether a tier's failures are the tests' own, and not those of an
// interrupt or of a resource that was lost.
func trustworthy(tier *result.Tier) bool {
	isInterrupt := func(p result.Problem) bool { return p.Reason == result.ReasonInterrupted }
	return tier.Fault == "" && !slices.ContainsFunc(tier.Problems, isInterrupt)
}

// AddSaved adds a saved result. identified is false if some of its suites do not say which code they ran.
func (logs *Logs) AddSaved(saved *result.Run) (identified bool) {
	identified = true
	for _, tier := range saved.Tiers {
		if !trustworthy(tier) {
			continue
		}
		log := logs.of(tier.ID)
		for _, suite := range tier.Suites {
			dated := *suite
			if dated.Started.IsZero() {
				dated.Started = saved.Started
			}
			// Earlier releases identify the source only in a shard's result.
			if source := saved.Source; dated.Fingerprint == "" && source != nil {
				dated.Fingerprint = source.Commit + source.Changes
			}
			identified = identified && (dated.Fingerprint != "" || !Ran(suite))
			log.Add(&dated)
		}
	}
	return identified
}

func (logs *Logs) of(tier result.TierID) *Log {
	for _, log := range *logs {
		if log.Tier == tier {
			return log
		}
	}
	log := NewLog(tier)
	*logs = append(*logs, log)
	return log
}
