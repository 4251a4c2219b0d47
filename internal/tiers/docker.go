package tiers

import (
	"context"
	"errors"
	"slices"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/preclean"
)

// dockerRun is a tier's use of the engine, from its set-up to its teardown.
type dockerRun struct {
	*Session
	// engine is nil when there is none; the methods then do nothing.
	engine *docker.Engine
	watch  *docker.Watch
	run    *docker.Run
	ryuk   docker.Ryuk
	// ownEnv is plextest's environment with the tier's variables.
	ownEnv      []string
	interrupted func() error
	// outlived holds the leftovers that the first preclean did not remove. It is
	// nil until that preclean has run.
	outlived map[preclean.Key]bool
}

// openDocker finds the engine and says what it found. Having none is an error
// only if required or docker.required says so. Close the result in TearDown.
func (s *Session) openDocker(ctx context.Context, tierEnv map[string]string, required bool) (*dockerRun, error) {
	d := &dockerRun{Session: s, ownEnv: slices.Concat(s.Env, envPairs(tierEnv)), interrupted: ctx.Err}
	var err error
	if d.ryuk, err = docker.DecideRyuk(s.Config, d.ownEnv); err != nil {
		return nil, err
	}
	if required || s.Config.Docker.Required {
		d.engine, err = docker.Require(ctx, d.ownEnv)
	} else {
		d.engine, err = docker.Find(ctx, d.ownEnv)
	}
	switch {
	case err == nil:
		s.Emit.Note("docker: %s; %s", d.engine, d.ryuk)
		if pinned := docker.PinnedHost(d.ownEnv); pinned != "" && pinned != d.engine.Host {
			s.Emit.Warn("testcontainers will use %s, the tc.host of ~/.testcontainers.properties; set DOCKER_HOST to that, or remove it", pinned)
		}
	case errors.Is(err, docker.ErrNoEngine) && !required && !s.Config.Docker.Required:
		s.Emit.Note("docker: %v, so the tests run without preclean or images%s; %s", err, fallbackWarning(d.ownEnv), d.ryuk)
	default:
		return nil, err
	}
	if err := d.begin(ctx); err != nil {
		return nil, err
	}
	return d, nil
}

func fallbackWarning(env []string) string {
	if socket := docker.Fallback(env); socket != "" {
		return " (testcontainers may still turn to " + socket + ")"
	}
	return ""
}

// begin starts the run even with no engine: testcontainers may find one by
// itself, and a later preclean has to know whose its leftovers are.
func (d *dockerRun) begin(ctx context.Context) (err error) {
	if d.run, err = docker.Begin(d.Cache.Cache, d.Config.Root); err != nil || d.engine == nil {
		return err
	}
	d.watch = d.engine.Watch()
	if err := d.run.Announce(ctx, d.engine, d.Config.Preclean); err != nil {
		d.Emit.Warn("other users of the engine cannot tell that this run is alive: %v", err)
	}
	return nil
}

// env returns the variables to add to the tests' environment.
func (d *dockerRun) env() []string {
	pairs := []string{d.ryuk.Env(), docker.SessionEnv(string(d.run.ID))}
	if d.engine != nil {
		pairs = append(pairs, d.engine.Env()...)
	}
	return pairs
}

// guard runs work, and ends it with a clear error if the engine dies or hangs.
func (d *dockerRun) guard(ctx context.Context, work func(context.Context) error) error {
	if d.engine == nil {
		return work(ctx)
	}
	return d.watch.Guard(ctx, work)
}

// buildImages builds the images that a tier needs, and those they are built from.
func (d *dockerRun) buildImages(ctx context.Context, tier string) ([]images.Built, error) {
	specs, err := images.Plan(d.Config, func(image config.Image) bool { return image.NeededBy(tier) })
	if err != nil {
		return nil, err
	}
	return d.build(ctx, specs)
}

func (d *dockerRun) build(ctx context.Context, specs []*images.Spec) (built []images.Built, err error) {
	if d.engine == nil {
		return nil, nil
	}
	builder := images.Builder{Engine: d.engine, Project: cache.ProjectID(d.Config.Root), Env: d.ownEnv, Cache: d.Cache, Emit: d.Emit}
	err = d.guard(ctx, func(ctx context.Context) (err error) {
		built, err = builder.Build(ctx, specs)
		return err
	})
	return built, err
}

// close removes what the run left, unless --keep, and ends the run. It returns
// the loss of the engine, if it was lost. A nil dockerRun is fine.
func (d *dockerRun) close(ctx context.Context) error {
	if d == nil {
		return nil
	}
	err := d.cleanUp(ctx)
	d.end(ctx)
	return err
}

func (d *dockerRun) end(ctx context.Context) {
	ctx, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	if d.engine != nil {
		defer d.engine.Close()
		if d.watch.Stop(); d.watch.Lost() != nil {
			giveUp()
		}
	}
	d.run.End(ctx)
}

// BuildImages builds the wanted images outside any tier.
func BuildImages(ctx context.Context, s *Session, wanted func(config.Image) bool) ([]images.Built, error) {
	specs, err := images.Plan(s.Config, wanted)
	if err != nil || len(specs) == 0 {
		return nil, err
	}
	d := &dockerRun{Session: s, ownEnv: s.Env}
	if d.engine, err = docker.Require(ctx, s.Env); err != nil {
		return nil, err
	}
	s.Emit.Note("docker: %s", d.engine)
	if err := d.begin(ctx); err != nil {
		return nil, err
	}
	defer d.end(ctx)
	return d.build(ctx, specs)
}
