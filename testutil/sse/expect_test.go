package sse

import (
	"testing"
	"time"

	. "github.com/onsi/gomega"

	"github.com/plextest/plextest/testutil/internal/spy"
)

func isWanted(e Envelope) bool { return e.ID == "wanted" }

func failureOfExpect(t *testing.T, capture *Capture, timeout time.Duration) string {
	t.Helper()
	watched := spy.Run(t, func(t *spy.T) { capture.expect(t, timeout, isWanted) })
	NewWithT(t).Expect(watched.Failed()).To(BeTrue())
	return watched.Logged()
}

func TestExpectEnvelopeLeavesLaterEnvelopes(t *testing.T) {
	g := NewWithT(t)
	server, capture := connect(t)
	for _, id := range []string{"before", "wanted", "after"} {
		g.Expect(server.Send(Envelope{ID: id})).To(Succeed())
	}
	server.Close()
	g.Expect(capture.ExpectEnvelope(t, maxWait, isWanted).ID).To(Equal("wanted"))
	g.Expect(capture.ExpectEnvelope(t, maxWait, nil).ID).To(Equal("after"))
}

func TestExpectEnvelopeTimesOut(t *testing.T) {
	_, capture := connect(t)
	NewWithT(t).Expect(failureOfExpect(t, capture, time.Millisecond)).
		To(Equal("expect an envelope: timed out after 1ms: no envelope arrived\n"))
}

func TestExpectEnvelopeFailsAtTheEndOfTheStream(t *testing.T) {
	g := NewWithT(t)
	server, capture := connect(t)
	g.Expect(server.Send(Envelope{ID: "other", Data: []byte("x")})).To(Succeed())
	server.Close()
	g.Expect(failureOfExpect(t, capture, maxWait)).To(Equal(
		`expect an envelope: the stream ended: 1 did not match, ` +
			`the last being {ID: "other", Event: "message", Data: "x"}` + "\n"))
}

func TestExpectEnvelopeNeverSkipsAnEarlierError(t *testing.T) {
	g := NewWithT(t)
	// With both channels ready, each round is a coin toss for a plain select.
	for range 20 {
		server, capture := connect(t)
		g.Expect(server.SendRaw("data: unsigned\n\n")).To(Succeed())
		g.Expect(server.Send(Envelope{ID: "wanted"})).To(Succeed())
		server.Close()
		<-capture.done
		g.Expect(failureOfExpect(t, capture, maxWait)).To(ContainSubstring("no signature field"))
	}
}

func TestACaptureThatWasNeverOpenedSaysSo(t *testing.T) {
	g := NewWithT(t)
	for _, capture := range []*Capture{nil, {}} {
		g.Expect(failureOfExpect(t, capture, maxWait)).To(ContainSubstring("get one from NewCapture"))
		g.Expect(capture.Close()).To(MatchError(errNotOpened))
		g.Expect(func() { capture.Events() }).To(PanicWith(errNotOpened))
		g.Expect(func() { capture.Errors() }).To(PanicWith(errNotOpened))
	}
}
