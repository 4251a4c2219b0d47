package cli

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/spelling"
)

func (a *app) configCommand() *cobra.Command {
	var onlySet bool
	cmd := &cobra.Command{
		Use:   "config [keys]",
		Short: "Print each setting in force, and where it came from",
		Long: `Print each setting in force, and where it came from. Each of these overrides those
before it: the defaults, plextest.yaml, the profiles, ~/.config/plextest/config.yaml,
plextest.local.yaml, PLEXTEST_ variables, and a command's flags.

Values are shown as they were written, so ${{ ... }} is not expanded.`,
		Example: `  plextest config
  plextest config --set --profile pg14+race
  plextest config jobs unit.env`,
		RunE: func(cmd *cobra.Command, keys []string) error {
			c, err := a.loadConfig(cmd)
			if err != nil {
				return err
			}
			settings, err := c.Settings()
			if err != nil {
				return err
			}
			settings, err = settingsUnder(settings, keys)
			if err != nil {
				return err
			}
			if onlySet {
				settings = slices.DeleteFunc(settings, func(s config.Setting) bool { return s.Origin.IsDefault() })
			}
			return writeSettings(a.stdout, settings)
		},
	}
	cmd.Flags().BoolVar(&onlySet, "set", false, "leave out the settings that have their default")
	return cmd
}

// settingsUnder returns the settings at or below some keys, or all of them if there is no key.
func settingsUnder(all []config.Setting, keys []string) (chosen []config.Setting, err error) {
	if len(keys) == 0 {
		return all, nil
	}
	var known []string
	for _, s := range all {
		section, _, _ := strings.Cut(s.Key, ".")
		known = append(known, section, s.Key)
	}
	for _, key := range keys {
		isOutside := func(s config.Setting) bool { return !strings.HasPrefix(s.Key+".", key+".") }
		under := slices.DeleteFunc(slices.Clone(all), isOutside)
		if len(under) == 0 {
			return nil, fault.Usage("there is no setting %q%s", key, spelling.Hint(key, known))
		}
		chosen = append(chosen, under...)
	}
	return chosen, nil
}

// writeSettings puts the value last, since it can be long.
func writeSettings(w io.Writer, settings []config.Setting) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, s := range settings {
		origin := s.Origin.String()
		if s.Origin.Profile != "" {
			origin += " (" + s.Origin.Profile + ")"
		}
		fmt.Fprintf(table, "%s\t%s: %s\n", origin, s.Key, s.Value)
	}
	return table.Flush()
}
