package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
)

// invocation is what a command that works on tiers starts from.
type invocation struct {
	// request has no config and no Emit yet.
	request  tiers.Request
	profiles []*config.Config
	// cover is nil without --cover.
	cover *coverRun
}

// config returns the first profile's, which has the settings of the whole run, such as its reports.
func (inv invocation) config() *config.Config { return inv.profiles[0] }

// newInvocation reads the config, and touches no cache. Close its host's engines afterwards.
func (a *app) newInvocation(cmd *cobra.Command, o tiers.Options) (invocation, error) {
	profiles, err := a.loadProfiles(cmd)
	if err != nil {
		return invocation{}, err
	}
	host := &tiers.Host{Env: os.Environ(), ConfigFlag: a.configFile, Engines: &docker.Finder{}}
	host.Cwd, err = os.Getwd()
	if err != nil {
		return invocation{}, fault.Environment("cannot find the working folder: %w", err)
	}
	host.Self, err = os.Executable()
	if err != nil {
		return invocation{}, fault.Environment("cannot find plextest's own executable: %w", err)
	}
	return invocation{request: tiers.Request{Host: host, Options: o, Masker: &result.Masker{}}, profiles: profiles}, nil
}

// withCache calls use with an invocation that has a place in the cache.
func (a *app) withCache(cmd *cobra.Command, o tiers.Options, use func(invocation) error) error {
	inv, err := a.newInvocation(cmd, o)
	if err != nil {
		return err
	}
	defer inv.request.Host.Engines.Close()
	c := inv.config()
	if cmd.Flags().Changed("changed") && o.Changed == "" {
		return fault.Usage("--changed= names no ref; give one, or leave out the = for the main branch")
	}
	if o.Stress.On() && c.Retries > 0 {
		fmt.Fprintln(a.stderr, "plextest: no retries under --stress: they would hide the failure rate")
	}
	store, err := openCache(c)
	if err != nil {
		return err
	}
	inv.request.Cache, err = store.Begin(c.Root)
	if err != nil {
		return err
	}
	defer a.endCacheRun(inv.request.Cache)
	inv.request.IsOutput = a.newGenerated(c, store).contains
	return use(inv)
}

func (a *app) endCacheRun(run *cache.Run) {
	if err := run.End(); err != nil {
		fmt.Fprintln(a.stderr, "plextest: warning: could not tidy the cache:", err)
	}
}

func openCache(c *config.Config) (*cache.Cache, error) {
	return cache.Open(string(c.Cache.Dir), int64(c.Cache.MaxSize))
}

// plainNotes returns a sink that prints only notes and warnings.
func plainNotes(w io.Writer) result.Sink {
	return result.Ordered(func(e result.Event) {
		if e.Kind == result.Noted || e.Kind == result.Warned {
			fmt.Fprintln(w, e.Text)
		}
	})
}
