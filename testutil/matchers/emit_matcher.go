package matchers

import (
	"fmt"
	"strings"

	"github.com/onsi/gomega"
	"github.com/onsi/gomega/format"
	"github.com/onsi/gomega/types"

	"github.com/plextest/plextest/testutil/sse"
)

const (
	// envelopesPerPoll keeps an endless source from outlasting the time-out.
	envelopesPerPoll = 1024
	envelopesShown   = 10
)

// stream reads a source without blocking, and remembers how it ended.
type stream struct {
	source   EnvelopeSource
	firstErr error
	ended    bool
}

func (s *stream) next() (envelope sse.Envelope, ok bool) {
	select {
	case envelope, ok = <-s.source.Events():
		s.ended = !ok
	default:
	}
	return envelope, ok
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

// emitMatcher runs once a poll, and passes while the latest envelope is as wanted.
type emitMatcher struct {
	stream    *stream
	matcher   types.GomegaMatcher
	wantMatch bool

	satisfied  bool
	matcherErr error
	count      int
	latest     []sse.Envelope
}

func (m *emitMatcher) Match(any) (bool, error) {
	if m.stream.source == nil {
		return false, gomega.StopTrying("The source given to EventuallyEmit is nil")
	}
	m.readEnvelopes()
	// Errors are read last, so that one sent before the matching envelope is seen.
	if err := m.stream.err(); err != nil {
		return false, gomega.StopTrying(fmt.Sprintf("The source reported an error: %v\n%s", err, m.seen()))
	}
	if m.stream.ended && !m.satisfied {
		return false, gomega.StopTrying("The source has closed.\n" + m.FailureMessage(nil))
	}
	return m.satisfied, nil
}

func (m *emitMatcher) readEnvelopes() {
	for range envelopesPerPoll {
		envelope, ok := m.stream.next()
		if !ok {
			return
		}
		m.count++
		m.latest = append(m.latest[max(0, len(m.latest)+1-envelopesShown):], envelope)

		wasSatisfied := m.satisfied
		matched, err := m.matcher.Match(envelope)
		m.satisfied, m.matcherErr = err == nil && matched == m.wantMatch, err
		// Stopping on a lapse lets gomega restart its count for MustPassRepeatedly.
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
	if m.count == 0 {
		return want + " " + m.seen()
	}
	return fmt.Sprintf("%s %s\nFor the last one:\n%s", want, m.seen(), format.IndentString(m.complaint(), 1))
}

// NegatedFailureMessage only completes the interface: wantMatch does the negating.
func (m *emitMatcher) NegatedFailureMessage(actual any) string { return m.FailureMessage(actual) }

func (m *emitMatcher) complaint() string {
	last := m.latest[len(m.latest)-1]
	switch {
	case m.matcherErr != nil:
		return "The matcher returned an error: " + m.matcherErr.Error()
	case m.wantMatch:
		return m.matcher.FailureMessage(last)
	}
	return m.matcher.NegatedFailureMessage(last)
}

func (m *emitMatcher) seen() string {
	if m.count == 0 {
		return "No envelope arrived."
	}
	var lines strings.Builder
	fmt.Fprintf(&lines, "Saw %d:", m.count)
	if hidden := m.count - len(m.latest); hidden > 0 {
		fmt.Fprintf(&lines, "\n  (%d earlier)", hidden)
	}
	for _, envelope := range m.latest {
		fmt.Fprintf(&lines, "\n  %v", envelope)
	}
	return lines.String()
}
