// Package containers is a tier's use of the Docker engine: finding it, building
// images on it, and cleaning it before and after.
package containers

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
)

// Session is the engine as a resource of one tier. Its fields are set by Start.
type Session struct {
	// Engine is nil when there is none; the methods then do nothing.
	Engine *docker.Engine
	// Lease tells other runs that this one is alive.
	Lease *docker.Owner
	Ryuk  docker.Ryuk

	req tiers.Request
	// env is plextest's environment with the tier's variables.
	env      environ.Env
	required bool

	watch       *docker.Watch
	interrupted func() error
	// survivors holds the leftovers that the first preclean did not remove. It is
	// nil until that preclean has run.
	survivors map[preclean.Key]bool
	// forgetProcess is for a run that is known to have left nothing. It is nil unless Start succeeded.
	forgetProcess func()
}

// NewSession returns a session that has not started. Finding no engine will be an error
// only if required or docker.required says so.
func NewSession(req tiers.Request, env environ.Env, required bool) *Session {
	return &Session{req: req, env: env, required: required || req.Config.Docker.Required}
}

// Start finds the engine, and exports the variables that lead the tests to it.
func (s *Session) Start(ctx context.Context, _ environ.Env) (environ.Env, error) {
	s.interrupted = ctx.Err
	if err := s.findEngine(ctx); err != nil {
		return nil, err
	}
	if err := s.begin(ctx); err != nil {
		return nil, err
	}
	forget, err := s.Lease.RecordProcess(s.req.Cache.Cache)
	if err != nil {
		s.end(ctx)
		return nil, err
	}
	s.forgetProcess = forget
	return s.TestEnv(), nil
}

func (s *Session) findEngine(ctx context.Context) (err error) {
	emit := s.req.Emit
	s.Ryuk, err = docker.DecideRyuk(s.req.Config, s.env)
	if err != nil {
		return err
	}
	s.Engine, err = s.req.Host.Engines.Find(ctx, s.env)
	switch {
	case err == nil:
		emit.Note("docker: %s; %s", s.Engine, s.Ryuk)
		if pinned := docker.PinnedHost(s.env); pinned != "" && pinned != s.Engine.Host {
			emit.Warn("testcontainers will use %s, the tc.host of ~/.testcontainers.properties; "+
				"set DOCKER_HOST to that, or remove it", pinned)
		}
	case !errors.Is(err, docker.ErrNoEngine):
		return err
	case s.required:
		return fault.WithCure(err, docker.StartEngine)
	default:
		emit.Note("docker: %v, so the tests run without preclean or images%s; %s", err, fallbackWarning(s.env), s.Ryuk)
	}
	return nil
}

func fallbackWarning(env environ.Env) string {
	if socket := docker.Fallback(env); socket != "" {
		return " (testcontainers may still turn to " + socket + ")"
	}
	return ""
}

// begin takes a lease even with no engine: testcontainers may find one by
// itself, and a later preclean has to know whose its leftovers are.
func (s *Session) begin(ctx context.Context) (err error) {
	s.Lease, err = docker.Begin(s.req.Cache.Cache, s.req.Config.Root)
	if err != nil || s.Engine == nil {
		return err
	}
	s.watch = s.Engine.Watch()
	if err := s.Lease.Announce(ctx, s.Engine, s.req.Config.Preclean); err != nil {
		s.req.Emit.Warn("other users of the engine cannot tell that this run is alive: %v", err)
	}
	return nil
}

// TestEnv returns the variables to add to the tests' environment.
func (s *Session) TestEnv() environ.Env {
	env := environ.Env{s.Ryuk.Env(), docker.SessionEnv(string(s.Lease.ID))}
	if s.Engine != nil {
		env = env.With(s.Engine.Env()...)
	}
	return env
}

// Guard runs work, and ends it with a clear error if the engine dies or hangs.
func (s *Session) Guard(ctx context.Context, work func(context.Context) error) error {
	if s.Engine == nil {
		return work(ctx)
	}
	return s.watch.Guard(ctx, work)
}

// Wait returns when the engine is lost.
func (s *Session) Wait(ctx context.Context) error {
	return s.Guard(ctx, func(ctx context.Context) error {
		<-ctx.Done()
		return nil
	})
}

// Stop removes what the run left, unless --keep. It returns the loss of the engine, if it was lost.
func (s *Session) Stop(ctx context.Context, outcome *result.Tier) error {
	if s.forgetProcess == nil {
		return nil
	}
	err := s.cleanUp(ctx)
	s.end(ctx)
	// An engine that failed the set-up has been reported once already.
	inSetup := func(p result.Problem) bool { return p.Stage == "setup" }
	if outcome.Fault != "" && slices.ContainsFunc(outcome.Problems, inSetup) {
		debuglog.Dropped(err, "clean up after a failed set-up")
		return nil
	}
	return err
}

func (s *Session) end(ctx context.Context) {
	ctx, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	if s.Engine != nil {
		s.watch.Stop()
		if s.watch.Lost() != nil {
			giveUp()
		}
	}
	s.Lease.End(ctx)
}

// AddFlags adds the flags of the tiers that start containers.
func AddFlags(flags *pflag.FlagSet, o *tiers.Options) {
	flags.BoolVar(&o.Keep, "keep", false, "leave this run's containers and cluster in place")
	flags.Bool("ryuk", false, "let testcontainers start its reaper")
	config.BindFlag(flags, "ryuk", "docker.ryuk")
}

// Inputs say whether there is an engine, since tests skip themselves without one.
func (s *Session) Inputs(context.Context) (resource.Inputs, error) {
	present := func(ctx context.Context) map[string]string {
		_, err := s.req.Host.Engines.Find(ctx, s.env)
		return map[string]string{"whether a Docker engine answers": strconv.FormatBool(err == nil)}
	}
	return resource.Inputs{Probes: []resource.Probe{present}}, nil
}
