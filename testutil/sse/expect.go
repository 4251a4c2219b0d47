package sse

import (
	"fmt"
	"testing"
	"time"
)

// ExpectEnvelope returns the first envelope that matchFn accepts, and discards those
// before it. A nil matchFn accepts any. It fails the test on a time-out, at the end
// of the stream, and on any error that has reached Errors by the time of the match.
func (c *Capture) ExpectEnvelope(t *testing.T, timeout time.Duration, matchFn func(Envelope) bool) Envelope {
	t.Helper()
	return c.expect(t, timeout, matchFn)
}

func (c *Capture) expect(t testing.TB, timeout time.Duration, matchFn func(Envelope) bool) Envelope {
	t.Helper()
	if !c.opened() {
		t.Fatalf("expect an envelope: %v", errNotOpened)
	}
	deadline := time.After(timeout)
	errs := c.errs
	skipped := 0
	seen := "no envelope arrived"
	for {
		select {
		case err, open := <-errs:
			if open {
				t.Fatalf("expect an envelope: %v", err)
			}
			errs = nil
		case envelope, open := <-c.events:
			// select picks at random, so an earlier error may still be waiting.
			if err := c.pendingError(); err != nil {
				t.Fatalf("expect an envelope: %v", err)
			}
			if !open {
				t.Fatalf("expect an envelope: the stream ended: %s", seen)
			}
			if matchFn == nil || matchFn(envelope) {
				return envelope
			}
			skipped++
			seen = fmt.Sprintf("%d did not match, the last being %v", skipped, envelope)
		case <-deadline:
			t.Fatalf("expect an envelope: timed out after %v: %s", timeout, seen)
		}
	}
}

func (c *Capture) pendingError() error {
	select {
	case err := <-c.errs:
		return err
	default:
		return nil
	}
}
