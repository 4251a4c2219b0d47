package shared

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/debuglog"
)

const (
	maxConcurrent = 32
	// maxUploading bounds the bytes on their way to the store, but for one larger entry.
	maxUploading = 8 << 20
	// A batch has batchTimeout, timeoutPerEntry for each entry, and time for its bytes at slowestLink.
	batchTimeout    = 4 * time.Second
	timeoutPerEntry = 5 * time.Millisecond
	slowestLink     = 128 << 10 // bytes a second
)

// errThrottled is a refusal that concerns only one request.
var errThrottled = errors.New("is limiting requests")

// deadline ends a batch. It moves as data is transferred.
type deadline struct {
	mu    sync.Mutex
	at    time.Time
	base  time.Duration
	timer *time.Timer
}

func timeFor(bytes int64) time.Duration { return time.Duration(bytes) * time.Second / slowestLink }

// allow adds the time for some bytes. Time that a fast link has saved is not kept for a later stall.
func (d *deadline) allow(bytes int64) {
	d.mu.Lock()
	defer d.mu.Unlock()
	left := min(time.Until(d.at)+timeFor(bytes), d.base+timeFor(max(bytes, maxUploading)))
	d.at = time.Now().Add(left)
	d.timer.Reset(left)
}

// Write allows for downloaded bytes.
func (d *deadline) Write(data []byte) (int, error) {
	d.allow(int64(len(data)))
	return len(data), nil
}

// requestFunc makes request i of a batch, and reports whether the entry was there.
type requestFunc func(ctx context.Context, i int, d *deadline) (found bool, err error)

// batch makes requests until one fails or time is up, and then disables the store for the
// rest of the run. It returns what each request reported, or false if that came too late.
func (s *Store) batch(ctx context.Context, failure string, count int, request requestFunc) []bool {
	answers := make([]bool, count)
	if s.down.Load() {
		return answers
	}
	timed, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	started := time.Now()
	d := &deadline{base: batchTimeout + time.Duration(count)*timeoutPerEntry}
	d.at = started.Add(d.base)
	d.timer = time.AfterFunc(d.base, func() {
		cancel(fmt.Errorf("no answer within %v", time.Since(started).Round(time.Second)))
	})
	defer d.timer.Stop()

	requests, timed := errgroup.WithContext(timed)
	requests.SetLimit(maxConcurrent)
	for i := 0; i < count && timed.Err() == nil; i++ {
		requests.Go(func() (err error) {
			answers[i], err = await(timed, func() (bool, error) { return request(timed, i, d) })
			if errors.Is(err, errThrottled) {
				s.warn(err)
				return nil
			}
			return err
		})
	}
	if err := requests.Wait(); err != nil && ctx.Err() == nil {
		// Only the first warning is shown, so this one may not be.
		debuglog.Dropped(err, "using the shared cache", "failure", failure)
		s.down.Store(true)
		s.warn(fmt.Errorf("%s: %w", failure, err))
	}
	return answers
}

// await runs a request, and abandons one that ignores ctx, as one to a hung network mount does.
func await(ctx context.Context, request func() (bool, error)) (bool, error) {
	var found bool
	answered := make(chan error, 1)
	go func() {
		var err error
		found, err = request()
		answered <- err
	}()
	select {
	case <-ctx.Done():
		return false, context.Cause(ctx)
	case err := <-answered:
		return found && err == nil, cmp.Or(context.Cause(ctx), err)
	}
}
