package cli

import (
	"cmp"
	"slices"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers/partition"
	"github.com/plextest/plextest/internal/tiers/registry"
)

// mergeCoverage gives a merged run the coverage of its parts, and returns their profile.
// Where they ran under --cover, that holds all that any of the profile files could add.
func mergeCoverage(
	c *config.Config, run *result.Run, saved []partition.Saved, files []string,
) (*coverage.Profile, error) {
	var parts []*result.Pyramid
	without := ""
	for _, s := range saved {
		if part := s.Run.Pyramid(); part != nil {
			parts = append(parts, part)
		} else {
			without = s.File + " is from a run without --cover"
		}
	}
	if len(parts) == 0 {
		profile, err := mergeProfiles(files, saved)
		if err != nil {
			return nil, err
		}
		run.Coverage = cmp.Or(profile.Coverage(), run.Coverage)
		return profile, requireCover(c, run)
	}
	merged := coverage.Merge(parts, registry.Names())
	merged.Narrowed = cmp.Or(merged.Narrowed, without)
	gates := withSavedGates(c.Coverage, parts)
	if gates.MinChanged > 0 && merged.Changed == nil {
		return nil, c.Invalid("coverage.min_changed", "the results do not say which lines have changed; "+
			"run the tests where git has the main branch and the history")
	}
	run.Coverage = coverage.Judge(merged, run, gates)
	return coverage.ProfileOf(merged), nil
}

// withSavedGates keeps the gates that the parts ran under, for a report in a job that has no checkout.
func withSavedGates(settings config.Coverage, parts []*result.Pyramid) config.Coverage {
	for _, part := range parts {
		for _, gate := range part.Gates {
			switch gate.Key {
			case result.GateTotal:
				settings.Min = cmp.Or(settings.Min, config.Percent(gate.Min))
			case result.GateChanged:
				settings.MinChanged = cmp.Or(settings.MinChanged, config.Percent(gate.Min))
			}
		}
	}
	return settings
}

// hasTestsAndPassed is false for a red or empty run, which may have left no coverage, and whose report matters more.
func hasTestsAndPassed(run *result.Run) bool {
	summary := run.Summary()
	return summary.Outcome == result.OutcomePassed && summary.Counts.Tests() > 0
}

func requireCover(c *config.Config, run *result.Run) error {
	if c.Cobertura != "" && hasTestsAndPassed(run) {
		return c.Invalid("cobertura", "the results hold no coverage of files; run the tests with --cover")
	}
	return nil
}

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

func checkProfilePath(c *config.Config) error {
	path := string(c.CoverProfile)
	switch {
	case path == "":
		return nil
	case c.CoverProfile == report.StandardOutput:
		return fault.Usage("%s: a coverage profile cannot go to standard output; name a file", c.Origin("coverprofile"))
	case slices.Contains(report.Paths(c), path):
		return fault.Usage("the coverage profile and a report both go to %s; give each a file of its own", path)
	}
	if err := tryWriting(path); err != nil {
		return fault.Usage("%s: cannot write %s: %w", c.Origin("coverprofile"), path, err)
	}
	return nil
}

// writeProfile writes the merged profile where the config wants it, if anywhere.
func writeProfile(c *config.Config, profile *coverage.Profile, run *result.Run, asked bool) error {
	if err := checkProfilePath(c); err != nil || c.CoverProfile == "" {
		return err
	}
	if profile.Coverage() != nil {
		if err := profile.WriteFile(string(c.CoverProfile)); err != nil {
			return fault.Usage("%s: cannot write %s: %w", c.Origin("coverprofile"), c.CoverProfile, err)
		}
	} else if asked && hasTestsAndPassed(run) {
		return fault.Usage("--coverprofile: there is no coverage to merge; " +
			"run the shards with --cover or with -- -coverprofile=FILE, or pass their profiles too")
	}
	return nil
}
