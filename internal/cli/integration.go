package cli

import (
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/tiers"
)

func (a *app) integrationCommand() *cobra.Command {
	var o tiers.Options
	cmd := &cobra.Command{
		Use:   "integration [packages] [-- go test flags]",
		Short: "Preclean, build the images and run the tagged Go tests",
	}
	addDockerFlags(cmd.Flags(), &o)
	return a.runsTier(cmd, &o, tiers.Integration)
}
