package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/configs"
	"github.com/plextest/plextest/internal/check"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/scaffold"
	"github.com/plextest/plextest/internal/spelling"
)

func (a *app) initCommand() *cobra.Command {
	var preset string
	var dryRun, defaults, schema bool
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Write a plextest.yaml that fits the repository",
		Long: `Look at the repository's modules, build tags, test folders, scripts, compose files,
Dockerfiles, Chainsaw suites and Playwright folders, and write a short plextest.yaml
in its root. An existing file is never overwritten. plextest.local.yaml, the file for
personal settings, is added to .gitignore.

Or start from a preset:
  kubebuilder    an operator: envtest suites beside the controllers, and Go E2E tests on kind
  platform       tagged integration tests, Chainsaw suites and gates on their containers
  services       several services, and an untagged integration module that needs images
  single-binary  white-box tests, one integration folder, and scripts against the binary`,
		Example: `  plextest init
  plextest init --dry-run
  plextest init --preset single-binary
  plextest init --schema > plextest.schema.json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			switch {
			// Cobra's own check for this comes too late to count as a wrong flag.
			case defaults && schema, (defaults || schema) && cmd.Flags().Changed("preset"):
				return fault.Usage("give only one of --preset, --defaults and --schema")
			case defaults:
				return a.printBytes(configs.Default)
			case schema:
				return a.printBytes(configs.Schema)
			}
			from, err := a.sources(cmd)
			if err != nil {
				return err
			}
			c, err := config.Defaults(from)
			if err != nil {
				return err
			}
			text, err := draftConfig(cmd.Context(), c, preset, cmd.Flags().Changed("preset"))
			if err != nil {
				return err
			}
			text = scaffold.WithRequires(text, from.Version)
			if dryRun {
				return a.printBytes(text)
			}
			return a.saveConfig(cmd.Context(), from, c, text)
		},
	}
	cmd.Flags().StringVar(&preset, "preset", "", "write the preset with this `NAME` instead")
	cmd.Flags().BoolVar(&dryRun, "dry-run", false, "print the config, and write nothing")
	cmd.Flags().BoolVar(&defaults, "defaults", false, "print every key with its default, and write nothing")
	cmd.Flags().BoolVar(&schema, "schema", false, "print the JSON Schema for editors, and write nothing")
	presets := cobra.FixedCompletions(configs.PresetNames(), cobra.ShellCompDirectiveNoFileComp)
	_ = cmd.RegisterFlagCompletionFunc("preset", presets)
	return cmd
}

func (a *app) saveConfig(ctx context.Context, from config.Sources, c *config.Config, text []byte) error {
	file, err := scaffold.Save(c, text)
	if err != nil {
		return err
	}
	said := fmt.Sprintf("Wrote %s. Read it, then try: plextest doctor, plextest list, plextest check\n",
		repo.Rel(from.Cwd, file))
	switch added, err := scaffold.IgnoreLocalFile(c); {
	case err != nil:
		fmt.Fprintf(a.stderr, "plextest: warning: %v; add %s to .gitignore yourself\n", err, config.LocalFileName)
	case added:
		said += "Added " + config.LocalFileName + ", which is for each person's own settings, to .gitignore.\n"
	}
	from.File = file
	return a.printBytes([]byte(said + whyCheckFails(ctx, from)))
}

// whyCheckFails describes the findings that remain under a new config, or returns "" if there are none.
func whyCheckFails(ctx context.Context, from config.Sources) string {
	var result *check.Result
	c, err := config.Load(from)
	if err == nil {
		result, err = check.Run(ctx, c)
	}
	if err != nil {
		return fmt.Sprintf("plextest check will not pass yet: %v\n", err)
	}
	if len(result.Findings) == 0 {
		return ""
	}
	const mostShown = 5
	text := fmt.Sprintf("plextest check will not pass yet. It has %s that init cannot settle for you:\n",
		english.Plural(len(result.Findings), "finding", ""))
	for _, finding := range result.Findings[:min(len(result.Findings), mostShown)] {
		text += fmt.Sprintf("  %s\n", finding)
	}
	if more := len(result.Findings) - mostShown; more > 0 {
		text += fmt.Sprintf("  and %d more\n", more)
	}
	return text
}

func draftConfig(ctx context.Context, c *config.Config, preset string, usePreset bool) ([]byte, error) {
	if !usePreset {
		return scaffold.Draft(ctx, c)
	}
	text, known := configs.Preset(preset)
	if !known {
		names := configs.PresetNames()
		return nil, fault.Usage("no preset is named %q%s\nThe presets are: %s",
			preset, spelling.Hint(preset, names), strings.Join(names, ", "))
	}
	return text, nil
}

func (a *app) printBytes(text []byte) error {
	_, err := a.stdout.Write(text)
	return err
}
