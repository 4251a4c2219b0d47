package matchers

import (
	"context"
	"fmt"
	"time"

	"github.com/onsi/gomega"
	"github.com/onsi/gomega/format"
	"github.com/onsi/gomega/types"
)

// emitMatcher runs once for each poll, and passes while the latest envelope is as wanted.
type emitMatcher struct {
	stream    *stream
	matcher   types.GomegaMatcher
	wantMatch bool
	ctx       context.Context
	deadline  time.Time
	polling   time.Duration

	satisfied  bool
	matcherErr error
	seen       history
}

func (m *emitMatcher) Match(any) (bool, error) {
	if isNil(m.stream.source) {
		return false, gomega.StopTrying("The source given to EventuallyEmit is nil")
	}
	if isNil(m.matcher) {
		return false, gomega.StopTrying("The matcher given to EventuallyEmit is nil")
	}
	m.readEnvelopes()
	// Errors are read last, so that one sent before the matching envelope is seen.
	if err := m.stream.err(); err != nil {
		return false, gomega.StopTrying(fmt.Sprintf("The source reported an error: %v\n%s", err, &m.seen))
	}
	if m.stream.ended && !m.satisfied {
		return false, gomega.StopTrying("The source has closed.\n" + m.FailureMessage(nil))
	}
	return m.satisfied, nil
}

// readEnvelopes keeps reading for as long as the source keeps sending. An unbuffered
// source has a single envelope ready at a time, so each poll would otherwise get only one.
func (m *emitMatcher) readEnvelopes() {
	for read := 0; read < readPastDeadline || (time.Now().Before(m.deadline) && m.ctx.Err() == nil); read++ {
		var maxWait time.Duration
		// Only a full buffer can have blocked the sender.
		if read > 0 && read >= cap(m.stream.source.Events()) {
			maxWait = min(m.polling, time.Until(m.deadline))
		}
		envelope, ok := m.stream.next(m.ctx, maxWait)
		if !ok {
			return
		}
		m.seen.add(envelope)

		wasSatisfied := m.satisfied
		matched, err := m.matcher.Match(envelope)
		m.satisfied = err == nil && matched == m.wantMatch
		m.matcherErr = err
		// Returning on a mismatch lets gomega restart its count for MustPassRepeatedly.
		if m.satisfied || wasSatisfied {
			return
		}
	}
}

func (m *emitMatcher) FailureMessage(any) string {
	want := "Expected an envelope that matches."
	if !m.wantMatch {
		want = "Expected an envelope that does not match."
	}
	if m.seen.count == 0 {
		return want + " " + m.seen.String()
	}
	return fmt.Sprintf("%s %s\nFor the last one:\n%s", want, &m.seen, format.IndentString(m.complaint(), 1))
}

// NegatedFailureMessage only completes the interface: wantMatch does the negating.
func (m *emitMatcher) NegatedFailureMessage(actual any) string { return m.FailureMessage(actual) }

func (m *emitMatcher) complaint() string {
	last := m.seen.last()
	switch {
	case m.matcherErr != nil:
		return "The matcher returned an error: " + m.matcherErr.Error()
	case m.wantMatch:
		return m.matcher.FailureMessage(last)
	}
	return m.matcher.NegatedFailureMessage(last)
}
