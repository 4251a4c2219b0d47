package tiers

import (
	"context"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/preclean"
)

// requestsInFlight is how long the engine gets to finish creating what a test
// asked for just before it was interrupted.
const requestsInFlight = 300 * time.Millisecond

// policy keeps every configured image, so that no tier cools another's layer cache.
func (d *dockerRun) policy() preclean.Policy {
	return preclean.Policy{
		Preclean: d.Config.Preclean, Project: cache.ProjectID(d.Config.Root), Self: d.run.ID, KeepImages: images.Tags(d.Config),
	}
}

func (d *dockerRun) survey(ctx context.Context, p preclean.Policy) (sweep *preclean.Sweep, err error) {
	if d.engine == nil {
		return &preclean.Sweep{}, nil
	}
	err = d.guard(ctx, func(ctx context.Context) (err error) {
		sweep, err = preclean.Survey(ctx, d.engine, d.Cache.Cache, p)
		return err
	})
	return sweep, err
}

// sweep only warns of a removal that fails, since no verdict depends on it.
func (d *dockerRun) sweep(ctx context.Context, p preclean.Policy) (*preclean.Sweep, error) {
	sweep, err := d.survey(ctx, p)
	if err == nil {
		err = d.guard(ctx, sweep.Remove)
	}
	if err != nil {
		return nil, err
	}
	for _, failed := range sweep.Failed() {
		d.Emit.Warn("could not remove %s: %v", failed.Item, failed.Err)
	}
	return sweep, nil
}

// preclean removes what earlier runs left. Call it before anything is created.
func (d *dockerRun) preclean(ctx context.Context) error {
	if d.engine == nil {
		return nil
	}
	sweep, err := d.sweep(ctx, d.policy())
	if err != nil {
		return err
	}
	d.Emit.Note("preclean: removed %s", preclean.Count(sweep.Taken()))
	var reasons []string
	byReason := map[string][]preclean.Decision{}
	for _, spared := range sweep.Spared() {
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

// madeHere reports whether a leftover is this run's: it names the run, or it
// names none and has appeared since the first preclean.
func (d *dockerRun) madeHere(item preclean.Item) bool {
	return item.Run() == d.run.ID ||
		item.Anonymous() && item.Kind != preclean.Image && d.outlived != nil && !d.outlived[item.Key()]
}

func (d *dockerRun) cleanUp(ctx context.Context) error {
	p := d.policy()
	p.Within = d.madeHere
	if d.Keep {
		sweep, err := d.survey(ctx, p)
		if err != nil {
			return err
		}
		for _, kept := range sweep.Taken() {
			d.Emit.Note("--keep: left %s", kept.Item)
		}
		if len(sweep.Taken()) > 0 && d.ryuk.On {
			d.Emit.Warn("Ryuk will remove what --keep left; add --ryuk=false")
		}
		return nil
	}
	if d.engine != nil && d.interrupted() != nil {
		time.Sleep(requestsInFlight)
	}
	sweep, err := d.sweep(ctx, p)
	if err != nil {
		return err
	}
	if taken := sweep.Taken(); len(taken) > 0 {
		d.Emit.Note("cleanup: removed %s that this run left", preclean.Count(taken))
	}
	for _, spared := range sweep.Spared() {
		if spared.Run() == d.run.ID {
			d.Emit.Note("cleanup: spared %s: %s", spared.Item, spared.Reason)
		}
	}
	return nil
}
