package matchers

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"time"

	"github.com/plextest/plextest/testutil/sse"
)

const (
	// readPastDeadline is how many waiting envelopes count even when time is up.
	// The limit keeps an endless source from outlasting the time-out.
	readPastDeadline = 1024
	envelopesShown   = 10
)

// stream reads a source, and remembers how it ended.
type stream struct {
	source     EnvelopeSource
	firstErr   error
	errsClosed bool
	ended      bool
}

// next waits for an envelope, but not past an error or the end of the source.
func (s *stream) next(ctx context.Context, maxWait time.Duration) (envelope sse.Envelope, ok bool) {
	select {
	case envelope, ok = <-s.source.Events():
		s.ended = !ok
		return envelope, ok
	default:
	}
	for timeUp := time.After(maxWait); maxWait > 0 && s.firstErr == nil; {
		errs := s.source.Errors()
		if s.errsClosed {
			errs = nil
		}
		select {
		case envelope, ok = <-s.source.Events():
			s.ended = !ok
			return envelope, ok
		case err, open := <-errs:
			s.firstErr = err
			s.errsClosed = !open
		case <-timeUp:
			return envelope, false
		case <-ctx.Done():
			return envelope, false
		}
	}
	return envelope, false
}

func (s *stream) err() error {
	if s.firstErr == nil {
		select {
		case s.firstErr = <-s.source.Errors():
		default:
		}
	}
	return s.firstErr
}

// isNil also sees a nil pointer inside the interface, as a failed NewCapture leaves.
func isNil(value any) bool {
	v := reflect.ValueOf(value)
	return value == nil || (v.Kind() == reflect.Pointer && v.IsNil())
}

// history keeps the last few envelopes for a failure message.
type history struct {
	count  int
	latest []sse.Envelope
}

func (h *history) add(envelope sse.Envelope) {
	h.count++
	h.latest = append(h.latest[max(0, len(h.latest)+1-envelopesShown):], envelope)
}

func (h *history) last() sse.Envelope { return h.latest[len(h.latest)-1] }

func (h *history) String() string {
	if h.count == 0 {
		return "No envelope arrived."
	}
	var lines strings.Builder
	fmt.Fprintf(&lines, "Saw %d:", h.count)
	if hidden := h.count - len(h.latest); hidden > 0 {
		fmt.Fprintf(&lines, "\n  (%d earlier)", hidden)
	}
	for _, envelope := range h.latest {
		fmt.Fprintf(&lines, "\n  %v", envelope)
	}
	return lines.String()
}
