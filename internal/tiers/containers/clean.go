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
func (d *Run) Policy() preclean.Policy {
	return preclean.Policy{
		Preclean: d.Config.Preclean, Project: cache.ProjectID(d.Config.Root), Self: d.Lease.ID, KeepImages: images.Tags(d.Config),
		Kept: services.Kept(d.Cache.Cache, d.Config.Root),
	}
}

// Survey lists what a policy would remove.
func (d *Run) Survey(ctx context.Context, p preclean.Policy) (sweep *preclean.Sweep, err error) {
	if d.Engine == nil {
		return &preclean.Sweep{}, nil
	}
	err = d.Guard(ctx, func(ctx context.Context) (err error) {
		sweep, err = preclean.Survey(ctx, d.Engine, d.Cache.Cache, p)
		return err
	})
	return sweep, err
}

// Sweep removes it, and only warns of a removal that fails, since no verdict depends on it.
func (d *Run) Sweep(ctx context.Context, p preclean.Policy) (*preclean.Sweep, error) {
	sweep, err := d.Survey(ctx, p)
	if err == nil {
		err = d.Guard(ctx, sweep.Remove)
	}
	if err != nil {
		return nil, err
	}
	for _, failed := range sweep.Failed() {
		d.Emit.Warn("could not remove %s: %v", failed.Item, failed.Err)
	}
	return sweep, nil
}

// Preclean removes what earlier runs left. Call it before anything is created.
func (d *Run) Preclean(ctx context.Context) error {
	if d.Engine == nil {
		return nil
	}
	sweep, err := d.Sweep(ctx, d.Policy())
	if err != nil {
		return err
	}
	d.Emit.Note("preclean: removed %s", preclean.Count(sweep.Taken()))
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
		d.Emit.Note("preclean: spared %s: %s", what, reason)
	}
	d.outlived = map[preclean.Key]bool{}
	for _, stays := range append(sweep.Spared(), sweep.Failed()...) {
		d.outlived[stays.Key()] = true
	}
	return nil
}

// MadeHere reports whether a leftover is this run's: it names the run, or it
// names none and has appeared since the first preclean.
func (d *Run) MadeHere(item preclean.Item) bool {
	return item.Run() == d.Lease.ID ||
		item.Anonymous() && item.Kind != preclean.Image && d.outlived != nil && !d.outlived[item.Key()]
}

func (d *Run) cleanUp(ctx context.Context) error {
	p := d.Policy()
	p.Within = d.MadeHere
	if d.Keep {
		sweep, err := d.Survey(ctx, p)
		if err != nil {
			return err
		}
		if len(sweep.Decisions) == 0 {
			d.forgetProcess()
		}
		for _, kept := range sweep.Taken() {
			d.Emit.Note("--keep: left %s", kept.Item)
		}
		if len(sweep.Taken()) > 0 && d.Ryuk.On {
			d.Emit.Warn("Ryuk will remove what --keep left; add --ryuk=false")
		}
		return nil
	}
	if d.Engine != nil && d.interrupted() != nil {
		time.Sleep(requestsInFlight)
	}
	sweep, err := d.Sweep(ctx, p)
	if err != nil {
		return err
	}
	if taken := sweep.Taken(); len(taken) > 0 {
		d.Emit.Note("cleanup: removed %s that this run left", preclean.Count(taken))
	}
	for _, spared := range sweep.Spared() {
		d.Emit.Note("cleanup: spared %s: %s", spared.Item, spared.Reason)
	}
	if len(sweep.Taken()) == len(sweep.Decisions) {
		d.forgetProcess()
	}
	return nil
}
