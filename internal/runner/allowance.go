package runner

import (
	"context"
	"errors"
	"sync"
	"time"
)

var errOutOfTime = errors.New("the check of the order ran out of time (order_timeout; --bisect has no limit)")

// allowance is time that all the slots share. Its clock runs while any of them uses it.
type allowance struct {
	// limit is zero for none.
	limit time.Duration

	mu    sync.Mutex
	users int
	// spent is the time used before since, when the clock last started.
	spent time.Duration
	since time.Time
}

// start returns a context that ends with the allowance, or at once if less is left than is needed.
func (a *allowance) start(ctx context.Context, needed time.Duration) (_ context.Context, stop func()) {
	if a.limit == 0 {
		return ctx, func() {}
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.users == 0 {
		a.since = time.Now()
	}
	a.users++
	left := a.limit - a.spent - time.Since(a.since)
	if left < needed {
		left = 0
	}
	ctx, cancel := context.WithTimeoutCause(ctx, left, errOutOfTime)
	return ctx, func() {
		cancel()
		a.mu.Lock()
		defer a.mu.Unlock()
		a.users--
		if a.users == 0 {
			a.spent += time.Since(a.since)
		}
	}
}
