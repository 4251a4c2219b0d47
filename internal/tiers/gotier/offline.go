package gotier

import (
	"context"

	"github.com/plextest/plextest/internal/proc"
	"github.com/plextest/plextest/internal/tiers"
)

// isolationFor returns nil if the tests keep the network. It warns if they were meant not to.
func isolationFor(ctx context.Context, req tiers.Request, spec Spec) *proc.Isolation {
	if !spec.Offline {
		return nil
	}
	isolation, err := proc.NewIsolation(ctx, req.Host.Self)
	if err != nil && ctx.Err() == nil {
		req.Emit.Warn("%s.offline is not enforced, so the tests can reach the network: %v", spec.Name, err)
	}
	return isolation
}
