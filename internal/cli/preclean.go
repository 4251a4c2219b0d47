package cli

import "github.com/spf13/cobra"

func (a *app) precleanCommand() *cobra.Command {
	return &cobra.Command{Use: "preclean"}
}
