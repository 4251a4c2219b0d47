package sse

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	. "github.com/onsi/gomega"
	"go.uber.org/goleak"
)

const maxWait = 30 * time.Second

func connect(t *testing.T) (*Server, *Capture) {
	t.Helper()
	server := NewServer()
	t.Cleanup(server.Close)
	capture, err := NewCapture(t.Context(), server.URL, server.PublicKey)
	NewWithT(t).Expect(err).NotTo(HaveOccurred())
	t.Cleanup(func() { _ = capture.Close() })
	return server, capture
}

func drain[T any](values <-chan T) []T {
	var all []T
	for value := range values {
		all = append(all, value)
	}
	return all
}

func anyKey() ed25519.PublicKey { return make([]byte, ed25519.PublicKeySize) }

func TestCaptureDeliversEventsWhileTheStreamIsOpen(t *testing.T) {
	g := NewWithT(t)
	before := time.Now()
	server, capture := connect(t)
	g.Expect(server.Send(Envelope{ID: "1", Event: "created", Data: []byte(" a\n\nb\n")})).To(Succeed())

	got := capture.ExpectEnvelope(t, maxWait, nil)
	g.Expect(got).To(And(HaveField("ID", "1"), HaveField("Event", "created"), HaveField("Data", []byte(" a\n\nb\n"))))
	g.Expect(ed25519.Verify(server.PublicKey, got.Data, got.Signature)).To(BeTrue())
	g.Expect(got.Timestamp).To(BeTemporally(">=", before))
}

func TestUnsignedAndForgedEventsNeverReachEvents(t *testing.T) {
	g := NewWithT(t)
	server, capture := connect(t)
	otherKey := ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	g.Expect(server.Send(Envelope{ID: "first", Data: []byte("a")})).To(Succeed())
	g.Expect(server.SendRaw("id: unsigned\ndata: a\n\n")).To(Succeed())
	g.Expect(server.SendRaw("data: a\nsignature: !!\n\n")).To(Succeed())
	g.Expect(server.Send(Envelope{Data: []byte("a"), Signature: []byte("short")})).To(Succeed())
	g.Expect(server.Send(Envelope{Data: []byte("a"), Signature: ed25519.Sign(otherKey, []byte("a"))})).To(Succeed())
	g.Expect(server.Send(Envelope{ID: "last"})).To(Succeed())
	server.Close()

	g.Expect(drain(capture.Events())).To(HaveExactElements(HaveField("ID", "first"), HaveField("ID", "last")))
	g.Expect(drain(capture.Errors())).To(HaveExactElements(
		And(MatchError(ErrUnsigned), MatchError(`sse: rejected event "message" with id "unsigned": no signature field`)),
		And(MatchError(ErrBadSignature), MatchError(ContainSubstring("not base64"))),
		And(MatchError(ErrBadSignature), MatchError(ContainSubstring("5 bytes, where ed25519 has 64"))),
		And(MatchError(ErrBadSignature), MatchError(ContainSubstring("signed with another key"))),
	))
}

func TestUnreadErrorsDoNotBlockEvents(t *testing.T) {
	g := NewWithT(t)
	server, capture := connect(t)
	g.Expect(server.SendRaw(strings.Repeat("data: unsigned\n\n", rejectionBuffer+500))).To(Succeed())
	g.Expect(server.Send(Envelope{ID: "signed"})).To(Succeed())
	g.Expect(server.SendRaw("data: cut short")).To(Succeed())
	server.Close()

	g.Expect(drain(capture.Events())).To(HaveExactElements(HaveField("ID", "signed")))
	g.Expect(drain(capture.Errors())[rejectionBuffer:]).To(HaveExactElements(
		MatchError(ContainSubstring("500 more events were rejected")),
		MatchError(errTruncated),
	))
}

func TestEventAtTheLimitArrives(t *testing.T) {
	g := NewWithT(t)
	data := bytes.Repeat([]byte("x"), MaxEventSize)
	server, capture := connect(t)
	g.Expect(server.Send(Envelope{Data: data})).To(Succeed())
	g.Expect(bytes.Equal(capture.ExpectEnvelope(t, maxWait, nil).Data, data)).To(BeTrue())
}

func TestEventOverTheLimitEndsTheCapture(t *testing.T) {
	g := NewWithT(t)
	server, capture := connect(t)
	g.Expect(server.SendRaw("data: " + strings.Repeat("x", MaxEventSize+1) + "\n\n")).To(Succeed())
	g.Expect(drain(capture.Events())).To(BeEmpty())
	g.Expect(drain(capture.Errors())).To(HaveExactElements(
		MatchError("sse: read the stream: event is larger than the limit of 8 MiB")))
}

func TestNewCaptureChecksItsArguments(t *testing.T) {
	g := NewWithT(t)
	server := NewServer()
	server.Close()
	var noContext context.Context
	g.Expect(NewCapture(noContext, server.URL, anyKey())).Error().To(MatchError(ContainSubstring("context is nil")))
	g.Expect(NewCapture(t.Context(), "", anyKey())).Error().To(MatchError(ContainSubstring("URL is empty")))
	g.Expect(NewCapture(t.Context(), server.URL, make([]byte, 64))).
		Error().To(MatchError(ContainSubstring("key has 64 bytes")))
	g.Expect(NewCapture(t.Context(), "://", anyKey())).Error().To(MatchError(ContainSubstring("missing protocol scheme")))
	g.Expect(NewCapture(t.Context(), server.URL, anyKey())).Error().To(MatchError(HavePrefix("sse: open the stream")))
}

func TestNewCaptureRefusesAnyStatusBut200(t *testing.T) {
	for _, status := range []int{http.StatusNoContent, http.StatusUnauthorized, http.StatusInternalServerError} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) }))
		t.Cleanup(server.Close)
		NewWithT(t).Expect(NewCapture(t.Context(), server.URL, anyKey())).Error().
			To(MatchError(ContainSubstring(fmt.Sprintf("answered %d", status))))
	}
}

func TestBrokenConnectionIsAnError(t *testing.T) {
	server, capture := connect(t)
	server.http.CloseClientConnections()
	NewWithT(t).Expect(drain(capture.Errors())).To(HaveExactElements(MatchError(io.ErrUnexpectedEOF)))
}

func TestCancelledContextEndsTheCaptureWithoutAnError(t *testing.T) {
	g := NewWithT(t)
	server := NewServer()
	defer server.Close()
	ctx, cancel := context.WithCancel(t.Context())
	capture, err := NewCapture(ctx, server.URL, server.PublicKey)
	cancel()
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(drain(capture.Errors())).To(BeEmpty())
}

func TestCloseLeaksNothing(t *testing.T) {
	for name, unread := range map[string]int{"waiting for the server": 0, "waiting for the test": eventBuffer + 1} {
		t.Run(name, func(t *testing.T) {
			g := NewWithT(t)
			server := NewServer()
			defer server.Close()
			for range unread {
				g.Expect(server.Send(Envelope{})).To(Succeed())
			}
			defer goleak.VerifyNone(t, goleak.IgnoreCurrent())
			capture, err := NewCapture(t.Context(), server.URL, server.PublicKey)
			g.Expect(err).NotTo(HaveOccurred())
			g.Eventually(capture.Events(), maxWait).Should(HaveLen(min(unread, eventBuffer)))

			var wg sync.WaitGroup
			for range 3 {
				wg.Go(func() { _ = capture.Close() })
			}
			wg.Wait()
			g.Expect(capture.Close()).To(Succeed())
			g.Expect(capture.Errors()).To(BeClosed())
			g.Expect(drain(capture.Events())).To(HaveLen(min(unread, eventBuffer)))
		})
	}
}

func TestFinishedStreamKeepsNoConnection(t *testing.T) {
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer server.Close()
	defer goleak.VerifyNone(t, goleak.IgnoreCurrent())

	g := NewWithT(t)
	capture, err := NewCapture(t.Context(), server.URL, anyKey())
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(drain(capture.Errors())).To(BeEmpty())
}
