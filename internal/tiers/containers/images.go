package containers

import (
	"context"
	"slices"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
)

// Images is the resource of the images that a tier needs. Start its session first.
type Images struct {
	session *Session
	tier    string
	// Built is set by Start. It leaves out the images that the tier's own are only built from.
	Built []images.Built
}

// Images returns the images of a tier.
func (s *Session) Images(tier string) *Images { return &Images{session: s, tier: tier} }

// Start builds the images, and those they are built from.
func (r *Images) Start(ctx context.Context, _ environ.Env) (environ.Env, error) {
	c := r.session.req.Config
	specs, err := r.plan()
	if err != nil {
		return nil, err
	}
	built, err := r.session.build(ctx, specs)
	r.Built = slices.DeleteFunc(built, func(built images.Built) bool {
		isOwn := func(image config.Image) bool { return image.Name == built.Name && image.NeededBy(r.tier) }
		return !slices.ContainsFunc(c.Images, isOwn)
	})
	return nil, err
}

func (r *Images) plan() ([]*images.Spec, error) {
	return images.Plan(r.session.req.Config, func(image config.Image) bool { return image.NeededBy(r.tier) })
}

// Inputs are the images' settings, Dockerfiles, contexts and base images.
func (r *Images) Inputs(context.Context) (resource.Inputs, error) {
	specs, err := r.plan()
	return images.Inputs(specs, r.session.req.Host.Engines, r.session.env), err
}

// Stop leaves the images, as the layer cache of the next build.
func (*Images) Stop(context.Context, *result.Tier) error { return nil }

func (s *Session) build(ctx context.Context, specs []*images.Spec) (built []images.Built, err error) {
	if s.Engine == nil {
		return nil, nil
	}
	builder := images.Builder{
		Engine:  s.Engine,
		Project: cache.ProjectID(s.req.Config.Root),
		Env:     s.env,
		Cache:   s.req.Cache,
		Emit:    s.req.Emit,
	}
	err = s.Guard(ctx, func(ctx context.Context) (err error) {
		built, err = builder.Build(ctx, specs)
		return err
	})
	return built, err
}

// BuildImages builds the wanted images outside any tier.
func BuildImages(ctx context.Context, req tiers.Request, wanted func(config.Image) bool) ([]images.Built, error) {
	specs, err := images.Plan(req.Config, wanted)
	if err != nil || len(specs) == 0 {
		return nil, err
	}
	s := NewSession(req, req.Host.Env, true)
	s.Engine, err = docker.Require(ctx, s.env)
	if err != nil {
		return nil, err
	}
	defer s.Engine.Close()
	req.Emit.Note("docker: %s", s.Engine)
	if err := s.begin(ctx); err != nil {
		return nil, err
	}
	defer s.end(ctx)
	return s.build(ctx, specs)
}

// HasImages reports whether a tier builds any image.
func HasImages(c *config.Config, tier string) bool {
	return slices.ContainsFunc(c.Images, func(image config.Image) bool { return image.NeededBy(tier) })
}
