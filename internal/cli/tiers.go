package cli

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/gotest/goflags"
	"github.com/plextest/plextest/internal/repo"
	"github.com/plextest/plextest/internal/report"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
	"github.com/plextest/plextest/internal/tiers/registry"
)

// testCommands returns a command for each tier, and one for them all.
func (a *app) testCommands() (commands []*cobra.Command) {
	for _, tier := range registry.All {
		commands = append(commands, a.tierCommand(tier))
	}
	return append(commands, a.allCommand())
}

func (a *app) tierCommand(tier tiers.Tier) *cobra.Command {
	var o tiers.Options
	help := tier.Help
	cmd := &cobra.Command{Use: tier.Name + " " + help.Args, Short: help.Short, Long: help.Long, Example: help.Example}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if _, after := splitAtDash(cmd, args); len(after) > 0 && tier.GoFlags == nil {
			return fmt.Errorf("%s after -- cannot be passed on: %s", after[0], help.PassFlags)
		}
		return nil
	}
	if tier.Flags != nil {
		tier.Flags(cmd.Flags(), &o)
	}
	if cmd.Flags().Lookup("keep") == nil {
		cmd.Flags().BoolVar(&o.Keep, "keep", false, "leave the services in place, for you and for the next run")
	}
	if tier.Watchable {
		cmd.Flags().Bool("watch", false, "stay, and run the tests that each save can affect")
	}
	return a.runsTiers(cmd, &o, tier.Name)
}

func (a *app) allCommand() *cobra.Command {
	var o tiers.Options
	cmd := &cobra.Command{
		Use:   "all [-- go test flags]",
		Short: "Run every tier that the repository has, with one report",
		Long: `Run the unit, integration, script and E2E tiers in that order, stopping after the
first that fails. If the config has a matrix, run its entries instead. The flags
after -- go to the Go tests.`,
		Example: `  plextest all
  plextest all --keep-going --junit junit.xml -- -race`,
		Args: func(cmd *cobra.Command, args []string) error {
			if names, _ := splitAtDash(cmd, args); len(names) > 0 && o.Changed == repo.DefaultRef {
				return fmt.Errorf("all takes no names; if %s is a git ref, write --changed=%[1]s", names[0])
			} else if len(names) > 0 {
				return fmt.Errorf("all takes no names; to run only %s, use its tier's command", names[0])
			}
			return nil
		},
	}
	cmd.Flags().BoolVar(&o.KeepGoing, "keep-going", false, "run the later tiers after one has failed")
	containers.AddFlags(cmd.Flags(), &o)
	return a.runsTiers(cmd, &o)
}

// runsTiers makes cmd run the named tier, or else all, with the flags that all tiers share.
func (a *app) runsTiers(cmd *cobra.Command, o *tiers.Options, names ...string) *cobra.Command {
	addTierFlags(cmd.Flags(), o)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Args, o.GoFlags = splitAtDash(cmd, args)
		return a.withCache(cmd, *o, func(inv invocation) error {
			entries, err := a.entries(inv, names...)
			if err != nil {
				return err
			}
			if err := checkDetachedRef(cmd.Context(), inv.request, entries[0].Tier); err != nil {
				return err
			}
			if watching, _ := cmd.Flags().GetBool("watch"); watching {
				if err := refuseCoverFlags(cmd, "--watch"); err != nil {
					return err
				}
				return a.watch(cmd, inv, entries[0].Tier)
			}
			inv.cover, err = a.beginCover(cmd, inv, entries)
			if err != nil {
				return err
			}
			out, err := a.outputsFor(inv, registry.Named(names...))
			if err != nil {
				return err
			}
			inv.request.Emit = out.emit
			return out.finish(runTiers(cmd.Context(), inv, entries))
		})
	}
	return cmd
}

func (a *app) outputsFor(inv invocation, chosen []tiers.Tier) (*outputs, error) {
	c := *inv.config()
	if c.GoJSON == "" && wantsGoJSON(inv, chosen) {
		c.GoJSON = report.StandardOutput
	}
	return a.openOutputs(&c, report.Formats)
}

func runTiers(ctx context.Context, inv invocation, entries []tiers.Entry) *result.Run {
	req := inv.request
	req.Emit = req.Masker.Filter(req.Emit)
	if files := inv.config().PersonalFiles; len(files) > 0 {
		req.Emit.Note("using personal settings from %s", strings.Join(files, " and "))
	}
	req.Coverage = &coverage.Collector{}
	if inv.cover != nil {
		req.Coverage = inv.cover.collector
	}
	run := tiers.Run(ctx, req, entries)
	run.Signal = int(signalOf(ctx))
	if inv.cover != nil {
		inv.cover.finish(run)
		return run
	}
	total := req.Coverage.Total()
	run.Coverage = total.Coverage()
	if run.Coverage != nil && savesShard(inv.config()) {
		run.Coverage.Profile = total.String()
	}
	return run
}

// wantsGoJSON reports whether go test's -json was given. One tier's config does
// not decide it for a run of several.
func wantsGoJSON(inv invocation, chosen []tiers.Tier) bool {
	if chosen[0].GoFlags == nil {
		return false
	}
	var configured []string
	if len(chosen) == 1 {
		configured = chosen[0].GoFlags(inv.config())
	}
	host := inv.request.Host
	flags, err := goflags.Parse(host.Cwd, host.Env.Get("GOFLAGS"), configured, inv.request.Options.GoFlags)
	return err == nil && flags.On("json")
}

func splitAtDash(cmd *cobra.Command, args []string) (before, after []string) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		return args[:dash], args[dash:]
	}
	return args, nil
}
