package cli

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/check"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
)

// loadProfiles reads the config under each profile, overridden by those of cmd's flags that are bound to keys.
func (a *app) loadProfiles(cmd *cobra.Command) ([]*config.Config, error) {
	cwd, err := os.Getwd()
	if err != nil {
		return nil, fault.Environment("cannot find the working folder: %w", err)
	}
	if cmd.Flags().Changed("profile") && len(a.profiles) == 0 {
		return nil, fault.Usage("--profile names no profile; give one, or leave the flag out")
	}
	from := config.Sources{Cwd: cwd, File: a.configFile, Flags: cmd.Flags(), Rules: check.Definitions()}
	profiles, err := config.LoadProfiles(from, a.profiles)
	if err != nil {
		return nil, err
	}
	for _, warning := range profiles[0].UnknownVariables(os.Environ()) {
		fmt.Fprintln(a.stderr, "plextest: warning:", warning)
	}
	return profiles, nil
}

// loadConfig is for the commands that work under one profile at most.
func (a *app) loadConfig(cmd *cobra.Command) (*config.Config, error) {
	profiles, err := a.loadProfiles(cmd)
	if err != nil {
		return nil, err
	}
	if len(profiles) > 1 && cmd.Flags().Changed("profile") {
		return nil, fault.Usage("--profile: %s takes one profile; run it once for each", cmd.CommandPath())
	}
	return profiles[0], nil
}
