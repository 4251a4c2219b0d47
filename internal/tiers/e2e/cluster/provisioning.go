package cluster

import (
	"bytes"
	"context"
	"sync"
	"time"
)

// provisioning reads kind's progress to know when its docker run is in flight.
// The engine finishes a container even if its client is killed, and one that
// appears after the cluster was deleted would stay.
type provisioning struct {
	mu   sync.Mutex
	seen []byte
	// over is set when the step begins, and closed when it ends.
	over chan struct{}
	done bool
}

// kind prints a step's name once when it begins and once when it ends.
var provisionStep = []byte("Preparing nodes")

func (p *provisioning) Write(data []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.done {
		return len(data), nil
	}
	p.seen = append(p.seen, data...)
	mentions := bytes.Count(p.seen, provisionStep)
	if mentions > 0 && p.over == nil {
		p.over = make(chan struct{})
	}
	p.done = mentions > 1
	if p.done {
		close(p.over)
	}
	return len(data), nil
}

// delayCancel returns a context that ends with ctx, but during that step only
// when the step or the grace is over.
func (p *provisioning) delayCancel(ctx context.Context, grace time.Duration) (context.Context, func()) {
	delayed, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() {
		defer cancel()
		p.mu.Lock()
		over := p.over
		p.mu.Unlock()
		if over != nil {
			select {
			case <-over:
			case <-delayed.Done():
			case <-time.After(grace):
			}
		}
	})
	return delayed, func() {
		stop()
		cancel()
	}
}
