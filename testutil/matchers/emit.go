package matchers

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/onsi/gomega"
	"github.com/onsi/gomega/format"
	"github.com/onsi/gomega/types"
)

// Emit matches an [EnvelopeSource] that sends a matching envelope before the time-out.
// It waits by itself, so use it with Expect, of any gomega. An error from the source
// or from matcher fails the assertion, even when it is negated.
func Emit(matcher types.GomegaMatcher, opts ...EmitOption) types.GomegaMatcher {
	return &sourceMatcher{matcher: matcher, timeout: newEmitConfig(opts).timeout}
}

// NeverEmit matches an [EnvelopeSource] that sends no matching envelope until the
// time-out, or until it closes. It fails as soon as one arrives.
func NeverEmit(matcher types.GomegaMatcher, opts ...EmitOption) types.GomegaMatcher {
	return gomega.Not(Emit(matcher, opts...))
}

type sourceMatcher struct {
	matcher types.GomegaMatcher
	timeout time.Duration
	seen    history
}

func (m *sourceMatcher) Match(actual any) (bool, error) {
	source, ok := actual.(EnvelopeSource)
	switch {
	case isNil(actual):
		return false, errors.New("the source of envelopes is nil: check the error from sse.NewCapture")
	case !ok:
		return false, fmt.Errorf("%T is no source of envelopes: pass an *sse.Capture, or another EnvelopeSource", actual)
	case isNil(m.matcher):
		return false, errors.New("the matcher for the envelopes is nil")
	}
	m.seen = history{}
	envelopes := &stream{source: source}
	deadline := time.Now().Add(m.timeout)
	for m.seen.count < readPastDeadline || time.Now().Before(deadline) {
		envelope, arrived := envelopes.next(context.Background(), time.Until(deadline))
		if err := envelopes.err(); err != nil {
			return false, fmt.Errorf("the source reported an error: %w\n%s", err, &m.seen)
		}
		if !arrived {
			break
		}
		m.seen.add(envelope)
		if matched, err := m.matcher.Match(envelope); matched || err != nil {
			return matched, err
		}
	}
	return false, nil
}

func (m *sourceMatcher) FailureMessage(any) string {
	message := fmt.Sprintf("Expected an envelope that matches within %v. %s", m.timeout, &m.seen)
	if m.seen.count == 0 {
		return message
	}
	return message + "\nFor the last one:\n" + format.IndentString(m.matcher.FailureMessage(m.seen.last()), 1)
}

func (m *sourceMatcher) NegatedFailureMessage(any) string {
	return fmt.Sprintf("Expected no envelope that matches, but the last one does. %s", &m.seen)
}
