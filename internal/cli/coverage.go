package cli

import (
	"io"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers/partition"
)

// mergeProfiles merges the given files, or else the profiles that the shards' results hold.
func mergeProfiles(files []string, saved []partition.Saved) (*result.Profile, error) {
	var merged result.Profile
	for _, file := range files {
		if err := merged.AddFile(file); err != nil {
			return nil, fault.Usage("%s: %w", file, err)
		}
	}
	for _, s := range saved {
		if coverage := s.Run.Coverage; len(files) == 0 && coverage != nil && coverage.Profile != "" {
			if err := merged.Add(coverage.Profile); err != nil {
				return nil, fault.Usage("%s: %w", s.File, err)
			}
		}
	}
	return &merged, nil
}

// writeProfile writes the merged profile where the config wants it, if anywhere.
func writeProfile(c *config.Config, profile *result.Profile, run *result.Run, asked bool) error {
	summary := run.Summary()
	switch {
	case c.CoverProfile == "":
		return nil
	case c.CoverProfile == report.StandardOutput:
		return fault.Usage("%s: a coverage profile cannot go to standard output; name a file", c.Origin("coverprofile"))
	case profile.Coverage() != nil:
		if err := atomicfile.Write(string(c.CoverProfile), func(w io.Writer) error {
			_, err := io.WriteString(w, profile.String())
			return err
		}); err != nil {
			return fault.Usage("%s: cannot write %s: %w", c.Origin("coverprofile"), c.CoverProfile, err)
		}
	// A red or empty run may have left no profile, and its report matters more.
	case asked && summary.Outcome == result.OutcomePassed && summary.Counts.Tests() > 0:
		return fault.Usage("--coverprofile: there is no coverage to merge; run the shards with -- -coverprofile=FILE, or pass their profiles too")
	}
	return nil
}
