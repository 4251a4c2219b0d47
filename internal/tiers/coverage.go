package tiers

import (
	"context"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/result"
)

// metered returns the request of a tier under --cover, which runs as if GOFLAGS held -cover.
func (r Request) metered(ctx context.Context, tier Tier) Request {
	meter := r.Coverage.Meter(tier.Name)
	if meter == nil || tier.Standalone {
		return r
	}
	r.Meter = meter
	// The variable hides the value of go env -w, so that has to be repeated.
	settings, err := r.Workspace.GoEnvOutside(ctx)
	debuglog.Dropped(err, "reading GOFLAGS for --cover")
	return r.WithBuildEnv(map[string]string{"GOFLAGS": settings["GOFLAGS"]})
}

// closeMeter reads the counters, once every process of the tier has ended.
func (r *tierRun) closeMeter(ctx context.Context) {
	if r.req.Meter == nil || r.ifEmpty() == result.StatusAbsent || ctx.Err() != nil {
		return
	}
	if err := r.req.Meter.Close(ctx); err != nil {
		r.fail(ctx, "coverage", fault.Environment("%w", err))
	}
}
