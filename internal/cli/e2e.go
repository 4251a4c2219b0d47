package cli

import (
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/tiers"
)

func (a *app) e2eCommand() *cobra.Command {
	return a.runsTier(&cobra.Command{Use: "e2e"}, &tiers.Options{}, tiers.E2E)
}
