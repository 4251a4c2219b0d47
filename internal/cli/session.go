package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/tiers"
)

// runsTier makes cmd run one tier, with the flags that all tiers share.
func (a *app) runsTier(cmd *cobra.Command, o *tiers.Options, tier func(*config.Config) tiers.Tier) *cobra.Command {
	return a.runsTiers(cmd, o, func(c *config.Config) []tiers.Tier { return []tiers.Tier{tier(c)} })
}

func (a *app) runsTiers(cmd *cobra.Command, o *tiers.Options, choose func(*config.Config) []tiers.Tier) *cobra.Command {
	addTierFlags(cmd.Flags(), o)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		o.Args, o.GoFlags = splitAtDash(cmd, args)
		return a.withSession(cmd, *o, func(s *tiers.Session) error {
			if s.Config.GoJSON == "" && s.WantsGoJSON(cmd.Name()) {
				s.Config.GoJSON = standardOutput
			}
			out, err := a.openOutputs(s.Config)
			if err != nil {
				return err
			}
			s.Emit = out.emit
			run := tiers.Run(cmd.Context(), s, choose(s.Config))
			run.Signal = int(signalOf(cmd.Context()))
			return out.finish(run)
		})
	}
	return cmd
}

func splitAtDash(cmd *cobra.Command, args []string) (before, after []string) {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		return args[:dash], args[dash:]
	}
	return args, nil
}

// withSession gives use the config and a place in the cache. It sets no Emit.
func (a *app) withSession(cmd *cobra.Command, o tiers.Options, use func(*tiers.Session) error) error {
	c, err := a.loadConfig(cmd)
	if err != nil {
		return err
	}
	if cmd.Flags().Changed("changed") && o.Changed == "" {
		return fault.Usage("--changed= names no ref; give one, or leave out the = for the main branch")
	}
	if o.Stress.On() && c.Retries > 0 {
		fmt.Fprintln(a.stderr, "plextest: no retries under --stress: they would hide the failure rate")
	}
	s := &tiers.Session{Options: o, Config: c, Env: os.Environ(), ConfigFlag: a.configFile}
	if s.Cwd, err = os.Getwd(); err != nil {
		return err
	}
	if s.Self, err = os.Executable(); err != nil {
		return fault.Environment("cannot find plextest's own executable: %w", err)
	}
	for _, stream := range []io.Writer{a.stdout, a.stderr} {
		if file, ok := stream.(*os.File); ok {
			if info, err := file.Stat(); err == nil {
				s.Redirected = append(s.Redirected, info)
			}
		}
	}
	store, err := openCache(c)
	if err != nil {
		return err
	}
	if s.Cache, err = store.Begin(c.Root); err != nil {
		return err
	}
	defer func() {
		if err := s.Cache.End(); err != nil {
			fmt.Fprintln(a.stderr, "plextest: warning: could not tidy the cache:", err)
		}
	}()
	return use(s)
}
