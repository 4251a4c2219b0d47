package tiers

import (
	"sync"

	"github.com/plextest/plextest/internal/result"
)

// heldEvents keeps the events of a plan that may be dropped.
type heldEvents struct {
	mu   sync.Mutex
	held []result.Event
	// next is nil until release.
	next result.Sink
}

func (h *heldEvents) emit(e result.Event) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.next == nil {
		h.held = append(h.held, e)
	} else {
		h.next(e)
	}
}

// release passes on the events so far, and all later ones.
func (h *heldEvents) release(next result.Sink) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.next = next
	for _, e := range h.held {
		next(e)
	}
}
