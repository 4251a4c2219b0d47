package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/partition"
)

func (a *app) reportCommand() *cobra.Command {
	formats := slices.DeleteFunc(slices.Clone(report.Formats), func(f report.Format) bool { return f.Stream != nil })
	cmd := &cobra.Command{
		Use:   "report FILE...",
		Short: "Merge and show saved --json results",
		Long: `Merge saved --json results into one report, with the exit code of the whole. It is
red if a shard is missing, doubled or from a different plan or source.`,
		Example: `  plextest report result.json
  plextest report shard-*.json --junit junit.xml --json timings.json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, files []string) error {
			c, err := a.loadConfig(cmd)
			if err != nil {
				return err
			}
			saved := make([]partition.Saved, len(files))
			for i, file := range files {
				saved[i].File = file
				if saved[i].Run, err = result.ReadFile(file); err != nil {
					return fault.Usage("%w", err)
				}
			}
			c.Shard = "" // A merged result is no shard, whatever the job's variables say.
			out, err := a.openOutputs(c, formats)
			if err != nil {
				return err
			}
			return out.finish(partition.Merge(saved, tiers.PolicyOf(c)))
		},
	}
	addReportFlags(cmd.Flags(), formats)
	return cmd
}
