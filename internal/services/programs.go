package services

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"net"
	"slices"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/digest"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/result"
)

// programs are the entries of a tier's services key, sorted by name.
type programs []*program

// startPrograms starts at once those that come before the set-up commands, or those
// that come after them, and waits until they are ready.
func (s *Stack) startPrograms(ctx context.Context, afterSetup bool) error {
	notDue := func(p *program) bool { return s.settings.Programs[p.record.Name].AfterSetup != afterSetup }
	due := slices.DeleteFunc(slices.Clone(s.programs), notDue)
	starts := make([]result.Span, len(due))
	starting, ctx := errgroup.WithContext(ctx)
	for i, p := range due {
		starting.Go(func() error {
			began := time.Now()
			err := s.host.Emit.Step("service "+p.record.Name, func() error { return s.startProgram(ctx, p) })
			starts[i] = spanOf(p.record.Name, began, time.Since(began))
			return err
		})
	}
	err := starting.Wait()
	s.noteStarts(result.ServicePrefix, starts)
	return err
}

// reservePrograms gives each program a port and a directory, so that all addresses are known
// before any starts. It takes over those that --keep left, if none of them has changed or died.
func (s *Stack) reservePrograms(ctx context.Context) error {
	if len(s.settings.Programs) == 0 {
		return nil
	}
	left := claimLeftovers(s.host.Cache.Cache, s.host.Config.Root, s.mayRemove)
	var kept programs
	for _, p := range left {
		if p.record.Kept && p.record.Settings == s.programSettings() && p.record.Process.LeaderRunning() {
			kept = append(kept, p)
		}
	}
	// Under --cover they have to be started with this run's GOCOVERDIR.
	if len(kept) == len(s.settings.Programs) && s.host.Meter == nil {
		s.programs = kept
		s.reused = true
	}
	s.removePrograms(ctx, slices.DeleteFunc(left, func(p *program) bool { return slices.Contains(s.programs, p) }))
	if len(s.programs) > 0 {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(s.settings.Programs)) {
		// Each listener stays open until the end, so that no two programs get the same port.
		listener, err := net.Listen("tcp", net.JoinHostPort(loopback, "0"))
		if err != nil {
			return fault.Environment("no free port for the service %s: %w", name, err)
		}
		defer listener.Close()
		p, err := newProgram(s.host.Cache.Cache, s.host.Config.Root, programRecord{
			Tier:     s.settings.Tier,
			Profile:  s.host.Config.Profile,
			Name:     name,
			Settings: s.programSettings(),
			Port:     listener.Addr().(*net.TCPAddr).Port,
		})
		if err != nil {
			return fault.Environment("cannot prepare the service %s: %w", name, err)
		}
		s.programs = append(s.programs, p)
	}
	return nil
}

// programSettings is a digest of the config that the programs are started from.
func (s *Stack) programSettings() string {
	return digest.Of(fmt.Sprintf("%#v %q %q", s.settings.Programs, s.settings.Env, s.settings.LateEnv)).String()
}

// mayRemove spares what --keep left for another tier or profile.
func (s *Stack) mayRemove(r programRecord) bool {
	return !r.Kept || (r.Tier == s.settings.Tier && r.Profile == s.host.Config.Profile)
}

func (s *Stack) sweepPrograms(ctx context.Context) {
	if len(s.settings.Programs) > 0 && !s.host.Keep {
		s.removePrograms(ctx, claimLeftovers(s.host.Cache.Cache, s.host.Config.Root, s.mayRemove))
	}
}

func (s *Stack) removePrograms(ctx context.Context, leftovers programs) {
	for _, p := range leftovers {
		if err := p.remove(ctx); err != nil {
			s.host.Emit.Warn("the service %s of an earlier run: %v", p.record.Name, err)
		} else {
			s.host.Emit.Note("preclean: removed the service %s of an earlier run", p.record.Name)
		}
	}
}

func (s *Stack) startProgram(ctx context.Context, p *program) error {
	name := p.record.Name
	settings := s.settings.Programs[name]
	// The set-up has run again, so what was started from its work is out of date.
	if p.record.Kept && settings.AfterSetup {
		if err := p.reset(ctx); err != nil {
			return err
		}
	}
	if p.record.Kept {
		s.host.Emit.Note("reusing the service %s, which --keep left", name)
	} else {
		run, err := s.programCommand(p, s.key("services", name), settings.Run)
		if err != nil {
			return err
		}
		p.process, err = s.shell().start(ctx, run, s.host.Keep)
		if err != nil {
			return err
		}
		p.record.Log = p.process.log
	}
	// From here on, a run that is killed leaves a leftover.
	if err := p.save(false); err != nil {
		return err
	}
	check := p.acceptsConnection
	if settings.Ready != "" {
		ready, err := s.programCommand(p, s.key("services", name)+".ready", settings.Ready)
		if err != nil {
			return err
		}
		check = func(ctx context.Context) error {
			return proc.Check(ctx, proc.Command{Args: ready.args(), Dir: s.host.Config.Root, Env: s.shell().envOf(ready)})
		}
	}
	err := p.awaitReady(ctx, check, s.settings.SetupTimeout)
	registerMasks(s.host.Emit, p.record.Log)
	p.ready = err == nil
	return cmp.Or(err, p.save(false))
}

func (s *Stack) programCommand(p *program, key, line string) (Command, error) {
	command, err := s.command(key, line, noSlot)
	command.Env = command.Env.With(
		"PLEXTEST_SERVICE_PORT="+strconv.Itoa(p.record.Port),
		"PLEXTEST_SERVICE_DIR="+p.record.Dir,
	)
	return command, err
}

// stopPrograms stops them all at once. Under --keep it leaves those that are ready.
func (s *Stack) stopPrograms(ctx context.Context) error {
	var stopping errgroup.Group
	for _, p := range s.programs {
		stopping.Go(func() error {
			name := p.record.Name
			if s.host.Keep && p.ready && p.running() {
				s.host.Emit.Note("--keep: left the service %s at %s, with its files in %s; "+
					"the next run reuses it, and plextest preclean removes it", name, p.address(), p.record.Dir)
				return p.keep()
			}
			if err := p.remove(ctx); err != nil {
				s.host.Emit.Warn("the service %s: %v", name, err)
			}
			return nil
		})
	}
	s.programs = nil
	return stopping.Wait()
}

func (ps programs) address(ref config.Reference) (string, error) {
	for _, p := range ps {
		if p.record.Name == ref.Name {
			return addressPart(ref, loopback, p.record.Port), nil
		}
	}
	return "", fmt.Errorf("%s: the service %s has not been started", ref, ref.Name)
}

// death returns the end of the first program that has ended, or nil.
func (ps programs) death() error {
	for _, p := range ps {
		if p.ready && !p.running() {
			return p.death()
		}
	}
	return nil
}
