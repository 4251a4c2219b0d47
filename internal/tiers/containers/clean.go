package containers

import (
	"context"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/services"
)

// requestsInFlight is how long the engine gets to finish creating what a test
// asked for just before it was interrupted.
const requestsInFlight = 300 * time.Millisecond

// Policy keeps every configured image, so that no tier cools another's layer cache.
func (s *Session) Policy() preclean.Policy {
	c := s.req.Config
	return preclean.Policy{
		Preclean:   c.Preclean,
		Project:    cache.ProjectID(c.Root),
		Self:       s.Lease.ID,
		KeepImages: images.Tags(c),
		Kept:       services.Kept(s.req.Cache.Cache, c.Root),
	}
}

// Survey lists what a policy would remove.
func (s *Session) Survey(ctx context.Context, p preclean.Policy) (sweep *preclean.Sweep, err error) {
	if s.Engine == nil {
		return &preclean.Sweep{}, nil
	}
	err = s.Guard(ctx, func(ctx context.Context) (err error) {
		sweep, err = preclean.Survey(ctx, s.Engine, s.req.Cache.Cache, p)
		return err
	})
	return sweep, err
}

// Sweep removes it, and only warns of a removal that fails, since no verdict depends on it.
func (s *Session) Sweep(ctx context.Context, p preclean.Policy) (*preclean.Sweep, error) {
	sweep, err := s.Survey(ctx, p)
	if err == nil {
		err = s.Guard(ctx, sweep.Remove)
	}
	if err != nil {
		return nil, err
	}
	for _, failed := range sweep.Failed() {
		s.req.Emit.Warn("could not remove %s: %v", failed.Item, failed.Err)
	}
	return sweep, nil
}

// Preclean removes what earlier runs left. Call it before anything is created.
func (s *Session) Preclean(ctx context.Context) error {
	if s.Engine == nil {
		return nil
	}
	sweep, err := s.Sweep(ctx, s.Policy())
	if err != nil {
		return err
	}
	s.req.Emit.Note("preclean: removed %s", preclean.Count(sweep.Removed()))
	var reasons []string
	byReason := map[string][]preclean.Decision{}
	for _, spared := range sweep.Spared() {
		if spared.ServiceRun() != "" {
			continue // Services in use are no leftovers.
		}
		if byReason[spared.Reason] == nil {
			reasons = append(reasons, spared.Reason)
		}
		byReason[spared.Reason] = append(byReason[spared.Reason], spared)
	}
	for _, reason := range reasons {
		what := preclean.Count(byReason[reason])
		if len(byReason[reason]) == 1 {
			what = byReason[reason][0].String()
		}
		s.req.Emit.Note("preclean: spared %s: %s", what, reason)
	}
	s.survivors = map[preclean.Key]bool{}
	for _, stays := range append(sweep.Spared(), sweep.Failed()...) {
		s.survivors[stays.Key()] = true
	}
	return nil
}

// MadeHere reports whether a leftover is this run's: it names the run, or it
// names none and has appeared since the first preclean.
func (s *Session) MadeHere(item preclean.Item) bool {
	isNew := s.survivors != nil && !s.survivors[item.Key()]
	return item.Run() == s.Lease.ID || (item.Anonymous() && item.Kind != preclean.Image && isNew)
}

func (s *Session) cleanUp(ctx context.Context) error {
	p := s.Policy()
	p.Within = s.MadeHere
	if s.req.Options.Keep {
		sweep, err := s.Survey(ctx, p)
		if err != nil {
			return err
		}
		if len(sweep.Decisions) == 0 {
			s.forgetProcess()
		}
		for _, kept := range sweep.Removed() {
			s.req.Emit.Note("--keep: left %s", kept.Item)
		}
		if len(sweep.Removed()) > 0 && s.Ryuk.On {
			s.req.Emit.Warn("Ryuk will remove what --keep left; add --ryuk=false")
		}
		return nil
	}
	if s.Engine != nil && s.interrupted() != nil {
		time.Sleep(requestsInFlight)
	}
	sweep, err := s.Sweep(ctx, p)
	if err != nil {
		return err
	}
	if removed := sweep.Removed(); len(removed) > 0 {
		s.req.Emit.Note("cleanup: removed %s that this run left", preclean.Count(removed))
	}
	for _, spared := range sweep.Spared() {
		s.req.Emit.Note("cleanup: spared %s: %s", spared.Item, spared.Reason)
	}
	if len(sweep.Removed()) == len(sweep.Decisions) {
		s.forgetProcess()
	}
	return nil
}
