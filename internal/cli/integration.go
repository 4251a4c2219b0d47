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
		Long: `Remove what earlier runs left on the Docker engine, build the configured images,
run the packages that the integration tag changes, and remove what they left.
The tests run one at a time unless --jobs is given, and no result is cached.`,
		Example: `  plextest integration
  plextest integration --jobs 4 ./internal/... -- -race
  plextest integration --step
  plextest integration --step --from TestCheckout --keep
  plextest integration --require-docker --junit junit.xml`,
		PreRun: func(*cobra.Command, []string) { o.Step = o.Step || o.From != "" },
	}
	cmd.Flags().BoolVar(&o.Step, "step", false, "run one test a process, preclean before each, and stop at the first failure")
	cmd.Flags().StringVar(&o.From, "from", "", "step from `TEST` on; write PACKAGE.TEST where several have that name")
	addDockerFlags(cmd.Flags(), &o)
	return a.runsTier(cmd, &o, tiers.Integration)
}
