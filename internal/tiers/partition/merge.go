package partition

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/runner"
)

// Saved is a result and the file that it came from.
type Saved struct {
	File string
	Run  *result.Run
}

// share is one file's outcome for a tier.
type share struct {
	file string
	run  *result.Run
	*result.Tier
}

// Merge joins saved results into one, judged under their own policies and the
// given one together. Shards that do not add up to one whole plan make it red.
func Merge(saved []Saved, policy result.Policy) *result.Run {
	merged := &result.Run{Version: result.FormatVersion, Started: saved[0].Run.Started}
	var names []result.TierID
	shares := map[result.TierID][]share{}
	for _, s := range saved {
		if s.Run.Started.Before(merged.Started) {
			merged.Started = s.Run.Started
		}
		merged.Elapsed = max(merged.Elapsed, s.Run.Elapsed)
		policy.FailOnSkip = policy.FailOnSkip || s.Run.Policy.FailOnSkip
		policy.FailOnFlaky = policy.FailOnFlaky || s.Run.Policy.FailOnFlaky
		policy.EnforceBudgets = policy.EnforceBudgets || s.Run.Policy.EnforceBudgets
		for _, tier := range s.Run.Tiers {
			if shares[tier.ID] == nil {
				names = append(names, tier.ID)
			}
			shares[tier.ID] = append(shares[tier.ID], share{s.File, s.Run, tier})
		}
	}
	merged.Policy = policy
	merged.Timelines = timelinesOf(saved)
	if coverage := saved[0].Run.Coverage; len(saved) == 1 && coverage != nil {
		merged.Coverage = &result.Coverage{Share: coverage.Share}
	}
	for _, name := range names {
		merged.Tiers = append(merged.Tiers, mergeTier(shares[name], saved, policy))
	}
	return merged
}

// timelinesOf names each timeline after its shard, or else its file.
func timelinesOf(saved []Saved) (timelines []result.Timeline) {
	shardOf := func(s Saved) result.Shard {
		for _, tier := range s.Run.Tiers {
			if tier.Shard != nil {
				return *tier.Shard
			}
		}
		return result.Shard{}
	}
	firstTier := saved[0].Run.Tiers[0].ID
	sameTiers := !slices.ContainsFunc(saved, func(s Saved) bool { return s.Run.Tiers[0].ID != firstTier })
	byIndex := func(a, b Saved) int { return shardOf(a).Index - shardOf(b).Index }
	for _, s := range slices.SortedStableFunc(slices.Values(saved), byIndex) {
		name := ""
		if shard := shardOf(s); shard.Count > 0 && sameTiers {
			name = fmt.Sprintf("shard %d/%d", shard.Index, shard.Count)
		} else if len(saved) > 1 {
			name = filepath.Base(s.File)
		}
		for _, timeline := range s.Run.TimelinesOrSuites() {
			timeline.Name = cmp.Or(timeline.Name, name)
			timelines = append(timelines, timeline)
		}
	}
	return timelines
}

// emptiness ranks the statuses of a tier with no rows; the highest one wins.
var emptiness = map[result.Status]int{
	result.StatusAbsent:     1,
	result.StatusNoTests:    2,
	result.StatusUnaffected: 3,
	result.StatusNotRun:     4,
}

func mergeTier(shares []share, saved []Saved, policy result.Policy) *result.Tier {
	merged := &result.Tier{ID: shares[0].ID, Budget: shares[0].Budget}
	var parts []*result.Suite
	ifEmpty := result.StatusNoTests
	note := ""
	for i, s := range shares {
		// Shards run side by side, so the slowest one is the tier's time.
		merged.BuildTime = max(merged.BuildTime, s.BuildTime)
		merged.TestTime = max(merged.TestTime, s.TestTime)
		merged.Problems = append(merged.Problems, s.Problems...)
		parts = append(parts, s.Suites...)
		if emptiness[s.Status] > 0 && (i == 0 || emptiness[s.Status] > emptiness[ifEmpty]) {
			ifEmpty = s.Status
			note = s.Note
		}
	}
	faults := slices.Concat(shardFaults(shares), sourceFaults(shares, saved), interruptions(shares), overlap(shares))
	for _, reason := range faults {
		merged.Problems = append(merged.Problems, result.Problem{Stage: "merge", Reason: reason})
	}
	merged.Suites = runner.Join(parts)
	merged.Judge(policy, ifEmpty)
	if merged.Status == ifEmpty {
		merged.Note = note
	}
	return merged
}

func shardFaults(shares []share) (faults []string) {
	var first share
	for _, s := range shares {
		if s.Shard != nil {
			first = cmp.Or(first, s)
		}
	}
	if first.Tier == nil {
		return nil
	}
	files := map[int]string{}
	for _, s := range shares {
		switch {
		case s.Shard == nil && s.Counts.Tests() == 0:
			faults = append(faults, fmt.Sprintf("%s never got to run its shard of this tier", s.file))
		case s.Shard == nil:
			faults = append(faults, fmt.Sprintf("%s is not a shard, and %s is; merge only the files of one run",
				s.file, first.file))
		case s.Shard.Count != first.Shard.Count || s.Shard.Plan != first.Shard.Plan:
			faults = append(faults, fmt.Sprintf("%s is from a different plan than %s; "+
				"give every shard the same commit, selection, --timings file and N", s.file, first.file))
		case files[s.Shard.Index] != "":
			faults = append(faults, fmt.Sprintf("shard %d/%d is doubled, in %s and %s; pass it once",
				s.Shard.Index, s.Shard.Count, files[s.Shard.Index], s.file))
		default:
			files[s.Shard.Index] = s.file
		}
	}
	var missing []string
	for index := 1; index <= min(first.Shard.Count, maxShards); index++ {
		if files[index] == "" {
			missing = append(missing, fmt.Sprintf("%d/%d", index, first.Shard.Count))
		}
	}
	if len(missing) > 0 {
		faults = append(faults, "missing shard "+strings.Join(missing, ", ")+"; pass the --json file of every shard")
	}
	return faults
}

// sourceFaults holds a tier's shards to one commit with all other files, and to
// the same uncommitted source among themselves. Older results name no source.
func sourceFaults(shares []share, saved []Saved) (faults []string) {
	const cure = "; run every shard on the same source, and remove the files of earlier runs"
	var first share
	for _, s := range shares {
		source := s.run.Source
		if source == nil {
			continue
		}
		first = cmp.Or(first, s)
		other := saved[slices.IndexFunc(saved, func(other Saved) bool { return other.Run.Source != nil })]
		switch {
		case source.Commit != other.Run.Source.Commit:
			faults = append(faults, fmt.Sprintf("%s is from %s, and %s from %s%s",
				s.file, commitOf(source), other.File, commitOf(other.Run.Source), cure))
		case source.Commit == first.run.Source.Commit && source.Changes != first.run.Source.Changes:
			where := ""
			if files := slices.Concat(source.Files, first.run.Source.Files); len(files) > 0 {
				slices.Sort(files)
				where = " (among " + strings.Join(slices.Compact(files), ", ") + ")"
			}
			faults = append(faults, fmt.Sprintf("%s is from other uncommitted source than %s%s%s",
				s.file, first.file, where, cure))
		}
	}
	return faults
}

func commitOf(source *result.Source) string {
	if source.Commit == "" {
		return "no git checkout"
	}
	return fmt.Sprintf("commit %.10s", source.Commit)
}

// interruptions finds a run that a signal ended without making any row red.
func interruptions(shares []share) (faults []string) {
	for _, s := range shares {
		if s.run.Signal != 0 && s.Tier == s.run.Tiers[0] && !s.run.Summary().Counts.Red() {
			faults = append(faults, fmt.Sprintf("%s is from a run that signal %d ended; run it again",
				s.file, s.run.Signal))
		}
	}
	return faults
}

// overlap finds a test that two unsharded results both hold.
func overlap(shares []share) []string {
	holder := map[result.TestID]int{}
	for i, s := range shares {
		for suite, test := range s.Rows() {
			key := result.TestID{Suite: suite.Name, Name: test.Top()}
			if other, seen := holder[key]; seen && other != i && s.Shard == nil && shares[other].Shard == nil {
				return []string{fmt.Sprintf("%s %s is doubled, in %s and %s; report on each run by itself",
					suite.Name, test.Top(), shares[other].file, s.file)}
			}
			holder[key] = i
		}
	}
	return nil
}
