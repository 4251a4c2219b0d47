package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/tiers"
)

func (a *app) allCommand() *cobra.Command {
	var o tiers.Options
	cmd := &cobra.Command{
		Use:   "all [-- go test flags]",
		Short: "Run every tier that the repository has, with one report",
		Long: `Run the unit, integration, script and E2E tiers in that order, stopping after the
first that fails. The flags after -- go to the two Go tiers.`,
		Example: `  plextest all
  plextest all --keep-going --junit junit.xml -- -race`,
		Args: func(cmd *cobra.Command, args []string) error {
			if names, _ := splitAtDash(cmd, args); len(names) > 0 {
				return fmt.Errorf("all takes no names; to run only %s, use its tier's command", names[0])
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&o.KeepGoing, "keep-going", false, "run the later tiers after one has failed")
	addDockerFlags(cmd.Flags(), &o)
	return a.runsTiers(cmd, &o, tiers.All)
}
