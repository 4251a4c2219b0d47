//go:build !linux || !amd64

package trace

import (
	"context"

	"github.com/plextest/plextest/internal/runner"
)

// Supported says whether this build can trace.
const Supported = false

// Start leaves the command as it is.
func Start(context.Context, string, Request, *runner.Command) (wait func() Report) {
	return func() Report { return gaveUp(errUnavailable) }
}
