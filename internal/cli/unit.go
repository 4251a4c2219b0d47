package cli

import (
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/tiers"
)

func (a *app) unitCommand() *cobra.Command {
	return a.runsTier(&cobra.Command{
		Use:   "unit [packages] [-- go test flags]",
		Short: "Run the untagged Go tests of every module",
		Long: `Run the untagged Go tests of every module in the repository, from any of its
folders. Package patterns reach into nested modules, and the flags after -- mean
what they mean to go test.`,
		Example: `  plextest unit
  plextest unit ./internal/... -- -race -run TestParse
  plextest unit --junit junit.xml -- -count=1 -coverprofile=cover.out
  plextest unit --changed --why
  plextest unit --shard 2/4 --json shard-2.json`,
	}, &tiers.Options{}, tiers.Unit)
}
