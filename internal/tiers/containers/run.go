// Package containers is a tier's use of the Docker engine: finding it, building
// images on it, and cleaning it before and after.
package containers

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/tiers"
)

// Run is a tier's use of the engine, from its set-up to its teardown.
type Run struct {
	*tiers.Session
	// Engine is nil when there is none; the methods then do nothing.
	Engine *docker.Engine
	// Lease tells other runs that this one is alive.
	Lease *docker.Owner
	Ryuk  docker.Ryuk

	watch *docker.Watch
	// ownEnv is plextest's environment with the tier's variables.
	ownEnv      environ.Env
	interrupted func() error
	// outlived holds the leftovers that the first preclean did not remove. It is
	// nil until that preclean has run.
	outlived map[preclean.Key]bool
	// forgetProcess is for a run that is known to have left nothing.
	forgetProcess func()
}

// Open finds the engine and says what it found. Having none is an error only if
// required or docker.required says so. Close the result in TearDown.
func Open(ctx context.Context, s *tiers.Session, env environ.Env, required bool) (*Run, error) {
	d := &Run{Session: s, ownEnv: env, interrupted: ctx.Err}
	var err error
	if d.Ryuk, err = docker.DecideRyuk(s.Config, env); err != nil {
		return nil, err
	}
	switch d.Engine, err = s.Engines.Find(ctx, env); {
	case err == nil:
		s.Emit.Note("docker: %s; %s", d.Engine, d.Ryuk)
		if pinned := docker.PinnedHost(env); pinned != "" && pinned != d.Engine.Host {
			s.Emit.Warn("testcontainers will use %s, the tc.host of ~/.testcontainers.properties; set DOCKER_HOST to that, or remove it", pinned)
		}
	case !errors.Is(err, docker.ErrNoEngine):
		return nil, err
	case required || s.Config.Docker.Required:
		return nil, fault.WithCure(err, docker.StartEngine)
	default:
		s.Emit.Note("docker: %v, so the tests run without preclean or images%s; %s", err, fallbackWarning(env), d.Ryuk)
	}
	if err := d.begin(ctx); err != nil {
		return nil, err
	}
	if d.forgetProcess, err = d.Lease.RecordProcess(d.Cache.Cache); err != nil {
		d.end(ctx)
		return nil, err
	}
	return d, nil
}

func fallbackWarning(env environ.Env) string {
	if socket := docker.Fallback(env); socket != "" {
		return " (testcontainers may still turn to " + socket + ")"
	}
	return ""
}

// begin starts the run even with no engine: testcontainers may find one by
// itself, and a later preclean has to know whose its leftovers are.
func (d *Run) begin(ctx context.Context) (err error) {
	if d.Lease, err = docker.Begin(d.Cache.Cache, d.Config.Root); err != nil || d.Engine == nil {
		return err
	}
	d.watch = d.Engine.Watch()
	if err := d.Lease.Announce(ctx, d.Engine, d.Config.Preclean); err != nil {
		d.Emit.Warn("other users of the engine cannot tell that this run is alive: %v", err)
	}
	return nil
}

// TestEnv returns the variables to add to the tests' environment.
func (d *Run) TestEnv() []string {
	pairs := []string{d.Ryuk.Env(), docker.SessionEnv(string(d.Lease.ID))}
	if d.Engine != nil {
		pairs = append(pairs, d.Engine.Env()...)
	}
	return pairs
}

// Guard runs work, and ends it with a clear error if the engine dies or hangs.
func (d *Run) Guard(ctx context.Context, work func(context.Context) error) error {
	if d.Engine == nil {
		return work(ctx)
	}
	return d.watch.Guard(ctx, work)
}

// Build builds the images that a tier needs, and those they are built from.
func (d *Run) Build(ctx context.Context, tier string) ([]images.Built, error) {
	specs, err := images.Plan(d.Config, func(image config.Image) bool { return image.NeededBy(tier) })
	if err != nil {
		return nil, err
	}
	return d.build(ctx, specs)
}

func (d *Run) build(ctx context.Context, specs []*images.Spec) (built []images.Built, err error) {
	if d.Engine == nil {
		return nil, nil
	}
	builder := images.Builder{Engine: d.Engine, Project: cache.ProjectID(d.Config.Root), Env: d.ownEnv, Cache: d.Cache, Emit: d.Emit}
	err = d.Guard(ctx, func(ctx context.Context) (err error) {
		built, err = builder.Build(ctx, specs)
		return err
	})
	return built, err
}

// Close removes what the run left, unless --keep, and ends the run. It returns
// the loss of the engine, if it was lost. A nil Run is fine.
func (d *Run) Close(ctx context.Context) error {
	if d == nil {
		return nil
	}
	err := d.cleanUp(ctx)
	d.end(ctx)
	return err
}

func (d *Run) end(ctx context.Context) {
	ctx, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	if d.Engine != nil {
		if d.watch.Stop(); d.watch.Lost() != nil {
			giveUp()
		}
	}
	d.Lease.End(ctx)
}

// BuildImages builds the wanted images outside any tier.
func BuildImages(ctx context.Context, s *tiers.Session, wanted func(config.Image) bool) ([]images.Built, error) {
	specs, err := images.Plan(s.Config, wanted)
	if err != nil || len(specs) == 0 {
		return nil, err
	}
	d := &Run{Session: s, ownEnv: s.Env}
	if d.Engine, err = docker.Require(ctx, s.Env); err != nil {
		return nil, err
	}
	defer d.Engine.Close()
	s.Emit.Note("docker: %s", d.Engine)
	if err := d.begin(ctx); err != nil {
		return nil, err
	}
	defer d.end(ctx)
	return d.build(ctx, specs)
}

// HasImages reports whether a tier builds any image.
func HasImages(c *config.Config, tier string) bool {
	return slices.ContainsFunc(c.Images, func(image config.Image) bool { return image.NeededBy(tier) })
}

// AddFlags adds the flags of the tiers that start containers.
func AddFlags(flags *pflag.FlagSet, o *tiers.Options) {
	flags.BoolVar(&o.Keep, "keep", false, "leave this run's containers and cluster in place")
	flags.Bool("ryuk", false, "let testcontainers start its reaper")
	config.BindFlag(flags, "ryuk", "docker.ryuk")
}
