package cli

import (
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/e2e/cluster"
)

func (a *app) e2eCommand() *cobra.Command {
	var o tiers.Options
	cmd := &cobra.Command{
		Use:   "e2e [suites]",
		Short: "Create a cluster, load the images, and run Chainsaw and Playwright",
		Long: `Create a kind cluster while the images build, load them, run the e2e.setup
commands, run the Chainsaw tests and then the Playwright specs, and delete the
cluster. After a failure its logs are in e2e.artifacts. Your own kubeconfig and
clusters are left alone, unless e2e.cluster.provider is existing.

A suite is a folder, a file, FOLDER:TEST, a glob or a part of a test's name.`,
		Example: `  plextest e2e --junit junit.xml
  plextest e2e --keep tests/e2e/upgrade
  plextest e2e web/login.spec.ts
  PLEXTEST_E2E_CLUSTER_PROVIDER=existing PLEXTEST_E2E_CLUSTER_CONTEXT=kind-dev plextest e2e`,
		Args: namesOnly("put it in e2e.chainsaw.flags or e2e.playwright.flags"),
	}
	cmd.Flags().BoolVar(&o.Keep, "keep", false, "leave the cluster in place, for you and for the next run")
	call := cmd.Flags().String(cluster.HelperFlag, "", "")
	cmd.Flags().Lookup(cluster.HelperFlag).Hidden = true
	runTier := a.runsTier(cmd, &o, tiers.E2E).RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *call != "" {
			return cluster.Serve(*call, a.stdout)
		}
		return runTier(cmd, args)
	}
	return cmd
}
