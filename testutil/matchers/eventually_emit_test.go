package matchers

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/types"

	"github.com/plextest/plextest/testutil/sse"
)

type channels struct {
	events chan sse.Envelope
	errs   chan error
}

func (c channels) Events() <-chan sse.Envelope { return c.events }
func (c channels) Errors() <-chan error        { return c.errs }

func sourceOf(ids ...string) channels {
	c := channels{make(chan sse.Envelope, len(ids)+1), make(chan error, 2)}
	for _, id := range ids {
		c.events <- sse.Envelope{ID: id}
	}
	return c
}

func haveID(id string) types.GomegaMatcher { return HaveField("ID", id) }

// emit asserts on a fake clock, and returns the failure and the time that passed.
func emit(
	t *testing.T, source EnvelopeSource, assert func(types.AsyncAssertion), opts ...EmitOption,
) (failure string, took time.Duration) {
	t.Helper()
	synctest.Test(t, func(*testing.T) {
		start := time.Now()
		failure = failureOf(func(g Gomega) { assert(EventuallyEmit(source, append(opts, WithGomega(g))...)) })
		took = time.Since(start)
	})
	return failure, took
}

func shouldHaveID(id string) func(types.AsyncAssertion) {
	return func(a types.AsyncAssertion) { a.Should(haveID(id)) }
}

func TestEmitFindsAMatchInABurstAndLeavesTheRest(t *testing.T) {
	g := NewWithT(t)
	source := sourceOf("1", "2", "3", "4")
	failure, took := emit(t, source, shouldHaveID("3"))
	g.Expect(failure).To(BeEmpty())
	g.Expect(took).To(BeZero())
	g.Expect(source.events).To(Receive(haveID("4")))
}

func TestEmitKeepsUpWithAnUnbufferedSource(t *testing.T) {
	for _, c := range []struct {
		before  int
		gap     time.Duration
		failure types.GomegaMatcher
	}{
		{200, 0, BeEmpty()},
		{200, 20 * time.Millisecond, BeEmpty()},
		{110_000, 0, BeEmpty()},
		{1 << 30, time.Millisecond, HavePrefix("Timed out after 5.0")},
	} {
		synctest.Test(t, func(t *testing.T) {
			source := channels{events: make(chan sse.Envelope)}
			other := sse.Envelope{}
			go func() {
				for i := 0; i <= c.before; i++ {
					time.Sleep(c.gap)
					if i == c.before {
						other.ID = "wanted"
					}
					select {
					case source.events <- other:
					case <-t.Context().Done():
						return
					}
				}
			}()
			failure := failureOf(func(g Gomega) { EventuallyEmit(source, WithGomega(g)).Should(haveID("wanted")) })
			NewWithT(t).Expect(failure).To(c.failure)
			// The bubble's clock stops with this function, so the sender must be awake by then.
			t.Cleanup(func() { time.Sleep(c.gap) })
		})
	}
}

func TestEmitPollsAtTheChosenInterval(t *testing.T) {
	type chain = func(types.AsyncAssertion) types.AsyncAssertion
	unchanged := func(a types.AsyncAssertion) types.AsyncAssertion { return a }
	for want, c := range map[time.Duration]struct {
		opts  []EmitOption
		chain chain
	}{
		50 * time.Millisecond: {nil, unchanged},
		time.Second:           {[]EmitOption{WithPolling(time.Second)}, unchanged},
		2 * time.Second: {nil, func(a types.AsyncAssertion) types.AsyncAssertion {
			return a.WithPolling(2 * time.Second)
		}},
		3 * time.Second: {nil, func(a types.AsyncAssertion) types.AsyncAssertion {
			return a.ProbeEvery(3 * time.Second)
		}},
	} {
		source := sourceOf()
		failure, took := emit(t, source, func(a types.AsyncAssertion) {
			time.AfterFunc(time.Millisecond, func() { source.events <- sse.Envelope{ID: "late"} })
			c.chain(a).Should(haveID("late"))
		}, c.opts...)
		g := NewWithT(t)
		g.Expect(failure).To(BeEmpty())
		g.Expect(took).To(Equal(want))
	}
}

func TestEmitTimesOutWhenChosen(t *testing.T) {
	g := NewWithT(t)
	timedOutAfter := func(seconds int) types.GomegaMatcher {
		return Equal(fmt.Sprintf("Timed out after %d.000s.\n"+
			"Expected an envelope that matches. No envelope arrived.", seconds))
	}
	failure, _ := emit(t, sourceOf(), shouldHaveID("x"))
	g.Expect(failure).To(timedOutAfter(5))
	failure, _ = emit(t, sourceOf(), shouldHaveID("x"), WithTimeout(time.Second))
	g.Expect(failure).To(timedOutAfter(1))
	failure, _ = emit(t, sourceOf(), func(a types.AsyncAssertion) { a.WithTimeout(2 * time.Second).Should(haveID("x")) })
	g.Expect(failure).To(timedOutAfter(2))
	failure, _ = emit(t, sourceOf(), func(a types.AsyncAssertion) { a.Within(3 * time.Second).Should(haveID("x")) })
	g.Expect(failure).To(timedOutAfter(3))
}

func TestEmitVerbs(t *testing.T) {
	for name, c := range map[string]struct {
		verb      func(types.AsyncAssertion, types.GomegaMatcher, ...any) bool
		wantMatch bool
	}{
		"Should":    {types.AsyncAssertion.Should, true},
		"To":        {types.AsyncAssertion.To, true},
		"ShouldNot": {types.AsyncAssertion.ShouldNot, false},
		"ToNot":     {types.AsyncAssertion.ToNot, false},
		"NotTo":     {types.AsyncAssertion.NotTo, false},
	} {
		t.Run(name, func(t *testing.T) {
			passes := func(ids ...string) (passed bool) {
				failure, _ := emit(t, sourceOf(ids...), func(a types.AsyncAssertion) {
					passed = c.verb(a, haveID("a"), "step %d", 2)
				})
				if !passed {
					NewWithT(t).Expect(failure).To(ContainSubstring("step 2\nExpected an envelope"))
				}
				return passed
			}
			g := NewWithT(t)
			g.Expect(passes("a")).To(Equal(c.wantMatch))
			g.Expect(passes("b")).To(Equal(!c.wantMatch))
			g.Expect(passes()).To(BeFalse())
		})
	}
}

func TestEmitFailureMessages(t *testing.T) {
	g := NewWithT(t)
	isA := Satisfy(func(e sse.Envelope) bool { return e.ID == "a" })
	failure, _ := emit(t, sourceOf("b", "c"), func(a types.AsyncAssertion) { a.Should(isA) })
	g.Expect(failure).To(HavePrefix(`Timed out after 5.000s.
Expected an envelope that matches. Saw 2:
  {ID: "b", Event: "", Data: ""}
  {ID: "c", Event: "", Data: ""}
For the last one:
    Expected
        <sse.Envelope>: {ID: "c", Event: "", Data: ""}
    to satisfy predicate`))

	failure, _ = emit(t, sourceOf("a"), func(a types.AsyncAssertion) { a.ShouldNot(isA) })
	g.Expect(failure).To(And(
		ContainSubstring("Expected an envelope that does not match. Saw 1:"),
		ContainSubstring("to not satisfy predicate")))

	failure, _ = emit(t, sourceOf("a"), func(a types.AsyncAssertion) { a.ShouldNot(HaveField("Missing", 1)) })
	g.Expect(failure).To(ContainSubstring("The matcher returned an error: HaveField could not find field named 'Missing'"))

	var ids []string
	for i := range 25 {
		ids = append(ids, strconv.Itoa(i))
	}
	failure, _ = emit(t, sourceOf(ids...), shouldHaveID("x"))
	g.Expect(failure).To(ContainSubstring("Saw 25:\n  (15 earlier)\n  {ID: \"15\""))

	failure, _ = emit(t, nil, shouldHaveID("x"))
	g.Expect(failure).To(ContainSubstring("The source given to EventuallyEmit is nil"))
	failure, _ = emit(t, (*sse.Capture)(nil), shouldHaveID("x"))
	g.Expect(failure).To(ContainSubstring("The source given to EventuallyEmit is nil"))
	failure, _ = emit(t, sourceOf("a"), func(a types.AsyncAssertion) { a.Should(nil) })
	g.Expect(failure).To(ContainSubstring("The matcher given to EventuallyEmit is nil"))
}

func TestFirstErrorIsStickyAndBeatsAMatch(t *testing.T) {
	source := sourceOf("a")
	source.errs <- errors.New("first problem")
	source.errs <- errors.New("second problem")
	var passed [2]bool
	failure, _ := emit(t, source, func(a types.AsyncAssertion) {
		passed[0] = a.Should(haveID("a"))
		source.events <- sse.Envelope{ID: "b"}
		passed[1] = a.ShouldNot(haveID("a"))
	})

	g := NewWithT(t)
	g.Expect(passed).To(HaveEach(false))
	g.Expect(failure).To(HaveSuffix("The source reported an error: first problem\n" +
		"Saw 1:\n  {ID: \"b\", Event: \"\", Data: \"\"}"))
}

func TestClosedSource(t *testing.T) {
	g := NewWithT(t)
	source := sourceOf("a", "b")
	close(source.events)
	close(source.errs)
	failure, _ := emit(t, source, shouldHaveID("a"))
	g.Expect(failure).To(BeEmpty())

	failure, took := emit(t, source, shouldHaveID(""))
	g.Expect(failure).To(ContainSubstring("The source has closed.\nExpected an envelope that matches. Saw 1:"))
	g.Expect(took).To(BeZero())
}

func TestMustPassRepeatedlyRestartsAfterALapse(t *testing.T) {
	g := NewWithT(t)
	thrice := func(a types.AsyncAssertion) { a.MustPassRepeatedly(3).ProbeEvery(time.Second).Should(haveID("a")) }
	failure, took := emit(t, sourceOf("a", "a", "b", "a"), thrice, WithTimeout(time.Minute))
	g.Expect(failure).To(BeEmpty())
	g.Expect(took).To(Equal(5 * time.Second))

	failure, _ = emit(t, sourceOf("a", "a", "b"), thrice)
	g.Expect(failure).To(HavePrefix("Timed out"))
}

func TestWithContextEndsTheWait(t *testing.T) {
	failure, _ := emit(t, sourceOf(), func(a types.AsyncAssertion) {
		ctx, cancel := context.WithCancel(context.Background())
		time.AfterFunc(time.Second, cancel)
		a.WithContext(ctx).Should(haveID("a"))
	})
	NewWithT(t).Expect(failure).To(HavePrefix("Context was cancelled after 1.000s.\nExpected an envelope"))
}

func TestWithArgumentsAcceptsOnlyNone(t *testing.T) {
	g := NewWithT(t)
	failure, _ := emit(t, sourceOf("a"), func(a types.AsyncAssertion) { a.WithArguments().Should(haveID("a")) })
	g.Expect(failure).To(BeEmpty())
	failure, _ = emit(t, sourceOf("a"), func(a types.AsyncAssertion) { a.WithArguments(1).Should(haveID("a")) })
	g.Expect(failure).To(ContainSubstring("takes 0 arguments but 1 has been provided"))
}

func TestFailurePointsAtTheCallersLine(t *testing.T) {
	var blamed int
	failing := NewGomega(func(_ string, skip ...int) { _, _, blamed, _ = runtime.Caller(skip[0] + 1) })
	helper := func() { EventuallyEmit(nil, WithGomega(failing)).WithOffset(1).NotTo(haveID("a")) }

	g := NewWithT(t)
	_, _, line, _ := runtime.Caller(0)
	EventuallyEmit(nil, WithGomega(failing)).Should(haveID("a"))
	g.Expect(blamed).To(Equal(line + 1))
	helper()
	g.Expect(blamed).To(Equal(line + 3))
}

func TestEmitUsesTheRegisteredHandler(t *testing.T) {
	g := NewWithT(t)
	g.Expect(EventuallyEmit(sourceOf("a")).Should(haveID("a"))).To(BeTrue())
	g.Expect(func() { EventuallyEmit(sourceOf(), WithTimeout(0)).Should(haveID("a")) }).
		To(PanicWith(And(ContainSubstring("No envelope arrived"), ContainSubstring("call gomega.RegisterTestingT(t)"))))

	var failure string
	RegisterFailHandler(func(message string, _ ...int) { failure = message })
	defer RegisterFailHandler(nil)
	EventuallyEmit(sourceOf(), WithTimeout(0)).Should(haveID("a"))
	g.Expect(failure).To(ContainSubstring("No envelope arrived"))
}

func TestForgedEventFromARealStreamFailsTheAssertion(t *testing.T) {
	g := NewWithT(t)
	server := sse.NewServer()
	defer server.Close()
	capture, err := sse.NewCapture(t.Context(), server.URL, server.PublicKey)
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(server.Send(sse.Envelope{ID: "a", Signature: make([]byte, 64)})).To(Succeed())
	g.Expect(server.Send(sse.Envelope{ID: "a"})).To(Succeed())

	g.Expect(failureOf(func(g Gomega) { EventuallyEmit(capture, WithGomega(g)).Should(haveID("a")) })).
		To(ContainSubstring(`rejected event "message" with id "a": bad signature`))
}
