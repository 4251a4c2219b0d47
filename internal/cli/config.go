package cli

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/check"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/version"
)

func (a *app) sources(cmd *cobra.Command) (config.Sources, error) {
	cwd, err := os.Getwd()
	if err != nil {
		return config.Sources{}, fault.Environment("cannot find the working folder: %w", err)
	}
	return config.Sources{
		Cwd:      cwd,
		File:     a.configFile,
		UserFile: config.FindUserFile(os.Getenv),
		Flags:    cmd.Flags(),
		Rules:    check.Definitions(),
		Version:  version.Current(),
	}, nil
}

// loadProfiles reads the config under each profile, overridden by those of cmd's flags that are bound to keys.
func (a *app) loadProfiles(cmd *cobra.Command) ([]*config.Config, error) {
	from, err := a.sources(cmd)
	if err != nil {
		return nil, err
	}
	if cmd.Flags().Changed("profile") && len(a.profiles) == 0 {
		return nil, fault.Usage("--profile names no profile; give one, or leave the flag out")
	}
	profiles, err := config.LoadProfiles(from, a.profiles)
	if err != nil {
		return nil, err
	}
	warnings := profiles[0].UnknownVariables(os.Environ())
	for _, c := range profiles {
		warnings = append(warnings, c.Warnings...)
	}
	slices.Sort(warnings)
	for _, warning := range slices.Compact(warnings) {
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
