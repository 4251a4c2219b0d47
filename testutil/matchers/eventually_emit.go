package matchers

import (
	"context"
	"time"

	"github.com/onsi/gomega"
	"github.com/onsi/gomega/types"

	"github.com/plextest/plextest/testutil/sse"
)

// EnvelopeSource is a stream of envelopes, such as an [sse.Capture].
type EnvelopeSource interface {
	Events() <-chan sse.Envelope
	Errors() <-chan error
}

// EmitOption configures [EventuallyEmit].
type EmitOption func(*emitConfig)

type emitConfig struct {
	timeout, polling time.Duration
	gomega           types.Gomega
}

// WithTimeout sets how long to wait. The default is 5 s.
func WithTimeout(d time.Duration) EmitOption { return func(c *emitConfig) { c.timeout = d } }

// WithPolling sets the pause between looks at the source. The default is 50 ms.
func WithPolling(d time.Duration) EmitOption { return func(c *emitConfig) { c.polling = d } }

// WithGomega reports failures to g, such as gomega.NewWithT(t), in place of the
// handler set by gomega.RegisterTestingT. Parallel tests need it.
func WithGomega(g types.Gomega) EmitOption { return func(c *emitConfig) { c.gomega = g } }

func newEmitConfig(opts []EmitOption) emitConfig {
	config := emitConfig{timeout: 5 * time.Second, polling: 50 * time.Millisecond, gomega: gomega.Default}
	for _, apply := range opts {
		apply(&config)
	}
	return config
}

// EventuallyEmit gives each [sse.Envelope] from source to a matcher. Should waits for
// one that matches, and ShouldNot for one that does not; silence fails both.
// Envelopes after that one stay in the source.
//
// The first error from the source is sticky: it fails the assertion, whatever
// follows, and every later use of the same assertion.
func EventuallyEmit(source EnvelopeSource, opts ...EmitOption) types.AsyncAssertion {
	config := newEmitConfig(opts)
	a := &emitAssertion{stream: &stream{source: source}, helper: func() {}}
	if g, ok := config.gomega.(*gomega.WithT); ok {
		if !g.IsConfigured() {
			panic("matchers.EventuallyEmit has nowhere to report a failure: " +
				"call gomega.RegisterTestingT(t), or pass matchers.WithGomega(gomega.NewWithT(t))")
		}
		a.helper = g.THelper
	}
	a.polled = config.gomega.Eventually(func() *stream { return a.stream })
	return a.WithTimeout(config.timeout).WithPolling(config.polling).WithOffset(0)
}

// emitAssertion leaves timing to gomega and wraps the matcher. Every chaining method
// returns the wrapper, since gomega's own assertion would not wrap.
type emitAssertion struct {
	polled types.AsyncAssertion
	stream *stream
	helper func()
}

func (a *emitAssertion) assert(matcher types.GomegaMatcher, wantMatch bool, description []any) bool {
	a.helper()
	return a.polled.Should(&emitMatcher{stream: a.stream, matcher: matcher, wantMatch: wantMatch}, description...)
}

func (a *emitAssertion) Should(matcher types.GomegaMatcher, description ...any) bool {
	a.helper()
	return a.assert(matcher, true, description)
}

func (a *emitAssertion) To(matcher types.GomegaMatcher, description ...any) bool {
	a.helper()
	return a.assert(matcher, true, description)
}

func (a *emitAssertion) ShouldNot(matcher types.GomegaMatcher, description ...any) bool {
	a.helper()
	return a.assert(matcher, false, description)
}

func (a *emitAssertion) ToNot(matcher types.GomegaMatcher, description ...any) bool {
	a.helper()
	return a.assert(matcher, false, description)
}

func (a *emitAssertion) NotTo(matcher types.GomegaMatcher, description ...any) bool {
	a.helper()
	return a.assert(matcher, false, description)
}

func (a *emitAssertion) WithOffset(offset int) types.AsyncAssertion {
	const ownFrames = 2 // Should and assert
	a.polled = a.polled.WithOffset(offset + ownFrames)
	return a
}

func (a *emitAssertion) WithTimeout(timeout time.Duration) types.AsyncAssertion {
	a.polled = a.polled.WithTimeout(timeout)
	return a
}

func (a *emitAssertion) Within(timeout time.Duration) types.AsyncAssertion {
	return a.WithTimeout(timeout)
}

func (a *emitAssertion) WithPolling(interval time.Duration) types.AsyncAssertion {
	a.polled = a.polled.WithPolling(interval)
	return a
}

func (a *emitAssertion) ProbeEvery(interval time.Duration) types.AsyncAssertion {
	return a.WithPolling(interval)
}

func (a *emitAssertion) WithContext(ctx context.Context) types.AsyncAssertion {
	a.polled = a.polled.WithContext(ctx)
	return a
}

func (a *emitAssertion) WithArguments(args ...any) types.AsyncAssertion {
	a.polled = a.polled.WithArguments(args...)
	return a
}

func (a *emitAssertion) MustPassRepeatedly(count int) types.AsyncAssertion {
	a.polled = a.polled.MustPassRepeatedly(count)
	return a
}
