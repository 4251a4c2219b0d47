package cli

import (
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/tiers"
)

func (a *app) newSession(cmd *cobra.Command) (s *tiers.Session, err error) {
	s = &tiers.Session{Env: os.Environ(), ConfigFlag: a.configFile}
	if s.Profiles, err = a.loadProfiles(cmd); err == nil {
		s.Config = s.Profiles[0]
		s.Cwd, err = os.Getwd()
	}
	return s, err
}

// withSession gives use the config and a place in the cache. It sets no Emit.
func (a *app) withSession(cmd *cobra.Command, o tiers.Options, use func(*tiers.Session) error) error {
	s, err := a.newSession(cmd)
	if err != nil {
		return err
	}
	c := s.Config
	if cmd.Flags().Changed("changed") && o.Changed == "" {
		return fault.Usage("--changed= names no ref; give one, or leave out the = for the main branch")
	}
	if o.Stress.On() && c.Retries > 0 {
		fmt.Fprintln(a.stderr, "plextest: no retries under --stress: they would hide the failure rate")
	}
	s.Options = o
	defer s.Engines.Close()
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
	defer a.endCacheRun(s.Cache)
	return use(s)
}

func (a *app) endCacheRun(run *cache.Run) {
	if err := run.End(); err != nil {
		fmt.Fprintln(a.stderr, "plextest: warning: could not tidy the cache:", err)
	}
}

func openCache(c *config.Config) (*cache.Cache, error) {
	return cache.Open(string(c.Cache.Dir), int64(c.Cache.MaxSize))
}
