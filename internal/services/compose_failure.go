package services

import (
	"context"
	"strconv"

	"github.com/moby/moby/api/types/container"

	"github.com/plextest/plextest/internal/fault"
)

// failure reports a service that has ended with an error since compose up. A nil project has none.
func (p *project) failure(ctx context.Context) error {
	if p == nil {
		return nil
	}
	now, err := p.listContainers(ctx)
	if err != nil {
		return fault.Environment("cannot tell whether the compose services are still running: %w", err)
	}
	for _, c := range now {
		exited := c.state.Status == container.StateExited && c.state.ExitCode != 0
		if exited || c.state.Restarting {
			tail := p.logs(ctx, "--tail", strconv.Itoa(tailLines), c.service)
			return fault.Environment("the service %s exited with status %d; mend what its log shows\n%swhole log: %s",
				c.service, c.state.ExitCode, tail, p.saveLogs(ctx))
		}
	}
	return nil
}
