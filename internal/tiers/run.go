package tiers

import (
	"context"
	"time"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
)

// Entry is one tier under one profile.
type Entry struct {
	Tier   Tier
	Config *config.Config
	// Independent says that it runs even if an earlier entry has failed, unless fail_fast is set.
	Independent bool
	// Listed says that the config's matrix names it.
	Listed bool
}

// ID identifies the entry in reports.
func (e Entry) ID() result.TierID { return result.TierID{Tier: e.Tier.Name, Profile: e.Config.Profile} }

// WarnEmpty is for an entry with no tests. In a matrix, that is more likely a mistake than an absent tier.
func (e Entry) WarnEmpty(emit result.Sink) {
	if e.Listed {
		emit.Warn("the matrix lists %s, but it has no tests", e.ID())
	}
}

// Entries returns every tier under the first profile, then under the second, and so on.
// Profiles are independent, as the jobs of a CI matrix are.
func Entries(profiles []*config.Config, tiers []Tier) (entries []Entry) {
	for _, c := range profiles {
		for i, tier := range tiers {
			entries = append(entries, Entry{Tier: tier, Config: c, Independent: i == 0})
		}
	}
	return entries
}

// Run runs the entries in order. Whatever goes wrong is part of the result.
func Run(ctx context.Context, req Request, entries []Entry) *result.Run {
	run := &result.Run{Version: result.FormatVersion, Started: time.Now(), Policy: commonPolicy(entries)}
	// Every tier is on record as unfinished before any starts, in case the process is killed.
	var tierRuns []*tierRun
	for _, entry := range entries {
		tierRuns = append(tierRuns, newTierRun(req.For(entry.Config), entry.Tier))
	}
	stopped := ""
	for i, r := range tierRuns {
		if entries[i].Independent && ctx.Err() == nil && !entries[i].Config.FailFast {
			stopped = ""
		}
		run.Tiers = append(run.Tiers, r.outcome)
		if stopped != "" {
			r.skip(ctx, stopped)
			continue
		}
		req.Emit(result.Event{Kind: result.TierStarted, Tier: r.outcome})
		r.run(ctx)
		r.keepProfileFailure(run.Policy)
		if r.outcome.Status == result.StatusAbsent || r.outcome.Status == result.StatusNoTests {
			entries[i].WarnEmpty(req.Emit)
		}
		req.Emit(result.Event{Kind: result.TierFinished, Tier: r.outcome})
		if ctx.Err() != nil {
			stopped = result.ReasonInterrupted
		} else if r.outcome.Status == result.StatusFail && !req.Options.KeepGoing {
			stopped = r.outcome.ID.String() + " failed; --keep-going runs the rest"
		}
	}
	run.Elapsed = time.Since(run.Started)
	return run
}

// commonPolicy fails on skipped or flaky tests only if every entry does.
func commonPolicy(entries []Entry) result.Policy {
	policy := PolicyOf(entries[0].Config)
	for _, entry := range entries {
		policy.FailOnSkip = policy.FailOnSkip && entry.Config.FailOnSkip
		policy.FailOnFlaky = policy.FailOnFlaky && entry.Config.FailOnFlaky
	}
	return policy
}
