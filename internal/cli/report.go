package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/partition"
	"github.com/plextest/plextest/internal/tiers/registry"
)

func (a *app) reportCommand() *cobra.Command {
	formats := slices.DeleteFunc(slices.Clone(report.Formats), func(f report.Format) bool { return f.Stream != nil })
	cmd := &cobra.Command{
		Use:   "report FILE...",
		Short: "Merge and show saved --json results",
		Long: `Merge saved --json results into one report, with the exit code of the whole. It is
red if a shard is missing, doubled or from a different plan or source. Coverage
profiles, in the shards' results or among the files, are merged too, and the
coverage gates are judged on the whole.`,
		Example: `  plextest report result.json
  plextest report shard-*.json --junit junit.xml --json timings.json
  plextest report shard-*.json --html report.html --coverprofile cover.out`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error {
			c, err := a.loadConfig(cmd)
			if err != nil {
				return err
			}
			saved, profiles, err := readSaved(files)
			if err != nil {
				return err
			}
			run := partition.Merge(saved, tiers.PolicyOf(c))
			for _, tier := range run.Tiers {
				tier.ListsTests = registry.ListsTests(tier.ID.Tier)
			}
			profile, err := mergeCoverage(c, run, saved, profiles)
			if err != nil {
				return err
			}
			if err := writeProfile(c, profile, run, cmd.Flags().Changed("coverprofile")); err != nil {
				return err
			}
			c.Shard = "" // A merged result is no shard, whatever the job's variables say.
			out, err := a.openOutputs(c, formats)
			if err != nil {
				return err
			}
			return out.finish(run)
		},
	}
	addReportFlags(cmd.Flags(), formats)
	cmd.Flags().String("coverprofile", "", "merge the shards' coverage profiles into `FILE`")
	bindByName(cmd.Flags(), "coverprofile")
	return cmd
}

// readSaved reads results, and names the coverage profiles among them.
func readSaved(files []string) (saved []partition.Saved, profiles []string, err error) {
	for _, file := range files {
		if coverage.IsProfile(file) {
			profiles = append(profiles, file)
			continue
		}
		run, err := result.ReadFile(file)
		if err != nil {
			return nil, nil, fault.Usage("%w", err)
		}
		saved = append(saved, partition.Saved{File: file, Run: run})
	}
	if len(saved) == 0 {
		return nil, nil, fault.Usage("coverage profiles alone hold no verdict; pass the --json file of every shard too")
	}
	return saved, profiles, nil
}
