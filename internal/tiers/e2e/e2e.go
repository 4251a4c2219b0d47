// Package e2e is the tier of Chainsaw, Go and Playwright tests, with a cluster around them.
package e2e

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
)

const tierName = "e2e"

// Tier is the E2E tier.
var Tier = tiers.Tier{
	Name:       tierName,
	ListsTests: true,
	LateSetup:  true,
	Help: tiers.Help{
		Args:  "[suites] [-- go test flags]",
		Short: "Create a cluster, load the images, and run Chainsaw, Go and Playwright tests",
		Long: `Create a kind cluster while the images build, load them, run the e2e.setup
commands, run e2e.scripts, e2e.commands, the Chainsaw tests, the Go tests of
e2e.packages and the Playwright specs, and delete the cluster. After a failure its
logs are in e2e.artifacts. Your own kubeconfig and clusters are left alone, unless
e2e.cluster.provider is existing.

A suite is a folder, a file, FOLDER:TEST, a glob or a part of a test's name.
The flags after -- go to the Go tests. Those of the other tools belong in
e2e.chainsaw.flags and e2e.playwright.flags.`,
		Example: `  plextest e2e --junit junit.xml
  plextest e2e --keep tests/e2e/upgrade
  plextest e2e web/login.spec.ts
  plextest e2e ./test/e2e -- -run TestUpgrade
  PLEXTEST_E2E_CLUSTER_PROVIDER=existing PLEXTEST_E2E_CLUSTER_CONTEXT=kind-dev plextest e2e`,
	},
	Flags: func(flags *pflag.FlagSet, o *tiers.Options) {
		flags.BoolVar(&o.Keep, "keep", false, "leave the cluster in place, for you and for the next run")
	},
	GoFlags: func(c *config.Config) []string { return c.E2E.Flags },
	Budget:  func(c *config.Config) result.Budget { return tiers.BudgetOf(c.E2E.Budget) },
	Needs:   needs,
	Absent: func(_ context.Context, req tiers.Request) (string, error) {
		found, err := discover(req.Config)
		return found.absent, err
	},
	Plan: plan,
}
