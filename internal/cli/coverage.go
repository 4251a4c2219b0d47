package cli

import (
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers/partition"
)

// mergeProfiles merges the given files, or else the profiles that the shards' results hold.
func mergeProfiles(files []string, saved []partition.Saved) (*coverage.Profile, error) {
	var merged coverage.Profile
	for _, file := range files {
		if err := merged.AddFile(file); err != nil {
			return nil, fault.Usage("%s: %w", file, err)
		}
	}
	for _, s := range saved {
		if own := s.Run.Coverage; len(files) == 0 && own != nil && own.Profile != "" {
			if err := merged.Add(own.Profile); err != nil {
				return nil, fault.Usage("%s: %w", s.File, err)
			}
		}
	}
	return &merged, nil
}

// writeProfile writes the merged profile where the config wants it, if anywhere.
func writeProfile(c *config.Config, profile *coverage.Profile, run *result.Run, asked bool) error {
	summary := run.Summary()
	switch {
	case c.CoverProfile == "":
		return nil
	case c.CoverProfile == report.StandardOutput:
		return fault.Usage("%s: a coverage profile cannot go to standard output; name a file", c.Origin("coverprofile"))
	case profile.Coverage() != nil:
		if err := profile.WriteFile(string(c.CoverProfile)); err != nil {
			return fault.Usage("%s: cannot write %s: %w", c.Origin("coverprofile"), c.CoverProfile, err)
		}
	// A red or empty run may have left no profile, and its report matters more.
	case asked && summary.Outcome == result.OutcomePassed && summary.Counts.Tests() > 0:
		return fault.Usage("--coverprofile: there is no coverage to merge; " +
			"run the shards with -- -coverprofile=FILE, or pass their profiles too")
	}
	return nil
}
