package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dustin/go-humanize/english"
	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/atomicfile"
	"github.com/plextest/plextest/internal/check"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/report"
)

func (a *app) checkCommand() *cobra.Command {
	var only []string
	var jsonFile string
	cmd := &cobra.Command{
		Use:   "check [files or folders]",
		Short: "Check the pyramid's rules, without running anything",
		Long: `Read the repository's source and print each place that breaks one of the pyramid's
rules. Any finding is exit 1. Files or folders narrow the findings to those in them.

` + ruleHelp("On by default:", true) + ruleHelp("On by config:", false) +
			`To excuse a line, put a comment on it or above it:  plextest:ignore RULE the reason
To excuse a whole file:                             plextest:ignore-file RULE the reason`,
		Example: `  plextest check
  plextest check internal/store --rule white-box
  plextest check --json findings.json`,
		RunE: func(cmd *cobra.Command, args []string) error {
			c, err := a.loadConfig(cmd)
			if err != nil {
				return err
			}
			if cmd.Flags().Changed("rule") {
				if len(only) == 0 {
					return fault.Usage("--rule names no rule; give one, such as white-box")
				}
				if err := c.EnableOnly(only, "--rule"); err != nil {
					return err
				}
			}
			places, err := placesToCheck(c.Root, args)
			if err != nil {
				return err
			}
			result, err := check.Run(cmd.Context(), c)
			if err != nil {
				return err
			}
			result.Findings = slices.DeleteFunc(result.Findings, func(f check.Finding) bool {
				inPlace := func(place string) bool { return repo.Contains(place, c.Abs(f.File)) }
				return !slices.ContainsFunc(places, inPlace)
			})
			return a.showFindings(c, result, jsonFile)
		},
	}
	cmd.Flags().StringSliceVar(&only, "rule", nil,
		"apply only the rule with this `NAME`, even if it is off; can be repeated")
	cmd.Flags().StringVar(&jsonFile, "json", "", "write the findings as JSON to `FILE`, or to standard output for -")
	var names []cobra.Completion
	for _, rule := range check.Rules() {
		names = append(names, cobra.CompletionWithDesc(rule.Name, rule.Doc))
	}
	_ = cmd.RegisterFlagCompletionFunc("rule", cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func ruleHelp(heading string, onByDefault bool) string {
	help := heading + "\n"
	for _, rule := range check.Rules() {
		if rule.OnByDefault == onByDefault {
			help += fmt.Sprintf("  %s\n      %s\n", rule.Name, rule.Doc)
		}
	}
	return help + "\n"
}

func placesToCheck(root string, args []string) ([]string, error) {
	if len(args) == 0 {
		return []string{root}, nil
	}
	var places []string
	for _, arg := range args {
		place, err := filepath.Abs(arg)
		if filepath.Base(arg) == "..." {
			place, err = filepath.Abs(filepath.Dir(arg))
		}
		if err == nil {
			_, err = os.Stat(place)
		}
		if err != nil {
			return nil, fault.Usage("there is no file or folder %s; to choose a rule, use --rule", arg)
		}
		place, inside := underRoot(root, place)
		if !inside {
			return nil, fault.Usage("%s is outside the repository at %s; run plextest check from inside its own",
				arg, root)
		}
		places = append(places, place)
	}
	return places, nil
}

// underRoot rewrites place to start with root, when one of them goes through a symlink, as /tmp does on macOS.
func underRoot(root, place string) (spelled string, inside bool) {
	if repo.Contains(root, place) {
		return place, true
	}
	realRoot, rootErr := filepath.EvalSymlinks(root)
	realPlace, placeErr := filepath.EvalSymlinks(place)
	debuglog.Dropped(errors.Join(rootErr, placeErr), "resolve symlinks")
	return filepath.Join(root, strings.TrimPrefix(realPlace, realRoot)), repo.Contains(realRoot, realPlace)
}

func (a *app) showFindings(c *config.Config, result *check.Result, jsonFile string) error {
	out := a.textOutput(jsonFile)
	actions := report.DetectActions(out, c.Root, os.Getenv)
	cwd, _ := os.Getwd()
	for _, finding := range result.Findings {
		if actions != nil {
			actions.Annotate(report.Annotation{
				File:    finding.File,
				Line:    finding.Line,
				Title:   finding.Rule,
				Message: finding.Message(),
			})
		}
		// An editor or terminal resolves a path against the working directory.
		if near, err := filepath.Rel(cwd, c.Abs(finding.File)); err == nil {
			finding.File = filepath.ToSlash(near)
		}
		fmt.Fprintln(out, finding)
	}
	findings := english.Plural(len(result.Findings), "finding", "")
	fmt.Fprintf(a.stderr, "%s from %s\n", findings, english.Plural(len(result.Rules), "rule", ""))
	if err := a.writeJSON(jsonFile, result); err != nil || len(result.Findings) == 0 {
		return err
	}
	return exitFailed
}

// textOutput returns standard error if the JSON is written to standard output.
func (a *app) textOutput(jsonFile string) io.Writer {
	if jsonFile == "-" {
		return a.stderr
	}
	return a.stdout
}

func (a *app) writeJSON(file string, value any) error {
	encode := func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(value)
	}
	switch file {
	case "":
		return nil
	case "-":
		return encode(a.stdout)
	}
	if err := atomicfile.Write(file, encode); err != nil {
		return fault.Usage("--json: cannot write %s: %w", file, err)
	}
	return nil
}
