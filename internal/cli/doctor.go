package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/doctor"
	"github.com/plextest/plextest/internal/tiers"
)

func (a *app) doctorCommand() *cobra.Command {
	var jsonFile string
	cmd := &cobra.Command{
		Use:   "doctor [tiers]",
		Short: "Say what each tier needs and whether it is there",
		Long: `Look for what each tier needs: Go, modules that load, the Docker engine, compose, Ryuk,
envtest's programs, Chainsaw, kubectl, node, and cgroups that suit the node image. Each gap
comes with its cure. Exit 3 if something that this repository needs is missing.

Nothing is installed, pulled or changed.`,
		Example: `  plextest doctor
  plextest doctor integration e2e
  plextest doctor --json -`,
		ValidArgs: tierNames,
		Args: func(_ *cobra.Command, args []string) error {
			for _, name := range args {
				if !slices.Contains(tierNames, name) {
					return fmt.Errorf("%q is not a tier; name any of %s", name, strings.Join(tierNames, ", "))
				}
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, wanted []string) error {
			inv, err := a.newInvocation(cmd, tiers.Options{})
			if err != nil {
				return err
			}
			defer inv.request.Host.Engines.Close()
			inv.request.Emit = plainNotes(a.stderr)
			entries, err := a.entries(inv, wanted...)
			if err != nil {
				return err
			}
			found, err := doctor.Examine(cmd.Context(), inv.request, entries)
			if err != nil {
				return err
			}
			if err := found.WriteText(a.textOutput(jsonFile)); err != nil {
				return err
			}
			if err := a.writeJSON(jsonFile, found); err != nil || len(found.Blocked()) == 0 {
				return err
			}
			return exitEnvironment
		},
	}
	cmd.Flags().StringVar(&jsonFile, "json", "", "write the report as JSON to `FILE`, or to standard output for -")
	return cmd
}
