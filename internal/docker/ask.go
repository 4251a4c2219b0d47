package docker

import (
	"context"
	"time"

	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/fault"
)

// answerTimeout bounds a request that does no heavy work, for an engine that
// answers pings and nothing else.
const answerTimeout = 15 * time.Second

// Ask makes a quick request, such as for a list. Its failure is the engine's
// fault, and is worded around what, as in "list its containers".
func (e *Engine) Ask(ctx context.Context, what string, request func(context.Context) error) error {
	bounded, cancel := context.WithTimeout(ctx, answerTimeout)
	defer cancel()
	err := request(bounded)
	switch {
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case bounded.Err() != nil:
		return fault.WithCure(fault.Environment("the Docker engine at %s did not %s within %s", e.Host, what, answerTimeout), "restart it")
	case client.IsErrConnectionFailed(err):
		return e.wentAway(err)
	}
	return fault.Environment("the Docker engine at %s would not %s: %w", e.Host, what, err)
}

func (e *Engine) wentAway(err error) error {
	return fault.WithCure(fault.Environment("the Docker engine at %s went away\n%w", e.Host, err), "restart it and run again")
}
