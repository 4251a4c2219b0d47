package matchers

import (
	"cmp"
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

// EmitOption configures [EventuallyEmit]. [Emit] and [NeverEmit] take [WithTimeout].
type EmitOption func(*emitConfig)

type emitConfig struct {
	timeout, polling time.Duration
	gomega           types.Gomega
}

// WithTimeout sets how long to wait. The default is 5 s.
func WithTimeout(d time.Duration) EmitOption { return func(c *emitConfig) { c.timeout = d } }

// WithPolling sets the interval between polls of the source. The default is 50 ms.
func WithPolling(d time.Duration) EmitOption { return func(c *emitConfig) { c.polling = d } }

// WithGomega reports failures to g, such as gomega.NewWithT(t), in place of the
// handler set by gomega.RegisterTestingT. Parallel tests need it.
func WithGomega(g types.Gomega) EmitOption { return func(c *emitConfig) { c.gomega = g } }

func newEmitConfig(opts []EmitOption) emitConfig {
	config := emitConfig{timeout: 5 * time.Second, polling: 50 * time.Millisecond, gomega: gomega.Default}
	for _, apply := range opts {
		if apply != nil {
			apply(&config)
		}
	}
	return config
}

// EventuallyEmit gives each [sse.Envelope] from source to a matcher. Should waits for
// one that matches, and ShouldNot for one that does not; silence fails both.
// Envelopes after that one stay in the source. For "never", use [NeverEmit].
//
// The first error from the source is sticky: it fails the assertion, whatever
// follows, and every later use of the same assertion.
// A source that closes without the wanted envelope fails it too.
//
// A test that uses gomega.NewWithT must pass [WithGomega]. Without that or RegisterTestingT, a
// failing assertion panics. MustPassRepeatedly(n) passes when the latest envelope has been as
// wanted for n polls in a row, and WithArguments accepts no arguments. Each poll reads for as
// long as the source keeps sending, so an unbuffered source is not slowed down.
func EventuallyEmit(source EnvelopeSource, opts ...EmitOption) types.AsyncAssertion {
	config := newEmitConfig(opts)
	a := &emitAssertion{stream: &stream{source: source}, helper: func() {}, ctx: context.Background()}
	switch g, _ := config.gomega.(*gomega.WithT); {
	case isNil(config.gomega), g != nil && !g.IsConfigured():
		// Gomega keeps no record of NewWithT, so there is no test to report a failure to.
		config.gomega = gomega.NewGomega(func(failure string, _ ...int) { panic(failure + noHandler) })
	case g != nil:
		a.helper = g.THelper
	}
	a.polled = config.gomega.Eventually(func() *stream { return a.stream })
	return a.WithTimeout(config.timeout).WithPolling(config.polling).WithOffset(0)
}

const noHandler = "\n\nmatchers.EventuallyEmit panics because it has no test to report this failure to: " +
	"call gomega.RegisterTestingT(t), pass matchers.WithGomega(g), or write g.Expect(source).To(matchers.Emit(...))"

// emitAssertion leaves timing to gomega and wraps the matcher. Every chaining method
// returns the wrapper, since gomega's own assertion would not wrap.
type emitAssertion struct {
	polled types.AsyncAssertion
	stream *stream
	helper func()

	// These repeat what gomega was told, since a poll may wait for the source.
	ctx              context.Context
	timeout, polling time.Duration
}

func (a *emitAssertion) assert(matcher types.GomegaMatcher, wantMatch bool, description []any) bool {
	a.helper()
	return a.polled.Should(&emitMatcher{
		stream: a.stream, matcher: matcher, wantMatch: wantMatch,
		ctx: a.ctx, deadline: time.Now().Add(a.timeout), polling: a.polling,
	}, description...)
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
	a.timeout = timeout
	return a
}

func (a *emitAssertion) Within(timeout time.Duration) types.AsyncAssertion {
	return a.WithTimeout(timeout)
}

func (a *emitAssertion) WithPolling(interval time.Duration) types.AsyncAssertion {
	a.polled = a.polled.WithPolling(interval)
	a.polling = interval
	return a
}

func (a *emitAssertion) ProbeEvery(interval time.Duration) types.AsyncAssertion {
	return a.WithPolling(interval)
}

func (a *emitAssertion) WithContext(ctx context.Context) types.AsyncAssertion {
	a.polled = a.polled.WithContext(ctx)
	a.ctx = cmp.Or(ctx, context.Background())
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
