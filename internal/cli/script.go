package cli

import (
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/tiers"
)

func (a *app) scriptCommand() *cobra.Command {
	return a.runsTier(&cobra.Command{Use: "script"}, &tiers.Options{}, tiers.Script)
}
