package sse

import (
	"bytes"
	"testing"

	. "github.com/onsi/gomega"
)

func TestServerReplaysToALateClient(t *testing.T) {
	g := NewWithT(t)
	server, early := connect(t)
	g.Expect(server.Send(Envelope{ID: "1"})).To(Succeed())
	late, err := NewCapture(t.Context(), server.URL, server.PublicKey)
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(server.Send(Envelope{ID: "2"})).To(Succeed())
	server.Close()

	for _, capture := range []*Capture{early, late} {
		g.Expect(drain(capture.Events())).To(HaveExactElements(HaveField("ID", "1"), HaveField("ID", "2")))
		g.Expect(drain(capture.Errors())).To(BeEmpty())
	}
}

func TestServerRefusesWhatItCannotSend(t *testing.T) {
	g := NewWithT(t)
	server := NewServer()
	g.Expect(server.Send(Envelope{ID: "a\nb"})).To(MatchError(ContainSubstring("line break")))
	g.Expect(server.Send(Envelope{ID: "a\x00"})).To(MatchError(ContainSubstring("NUL")))
	g.Expect(server.Send(Envelope{Event: "a\r"})).To(MatchError(ContainSubstring("line break")))
	g.Expect(server.Send(Envelope{Data: []byte("a\r\n")})).To(MatchError(ContainSubstring("carriage return")))
	server.Close()
	g.Expect(server.Send(Envelope{})).To(MatchError("sse: the server is closed"))
}

func TestCloseLosesNothingThatAClientHasYetToRead(t *testing.T) {
	g := NewWithT(t)
	server, capture := connect(t)
	// More than the capture's buffer and the sockets' can hold together.
	const count = 600
	large := Envelope{Data: bytes.Repeat([]byte("x"), 64<<10)}
	for range count {
		g.Expect(server.Send(large)).To(Succeed())
	}
	server.Close()
	received := 0
	for range capture.Events() {
		received++
	}
	g.Expect(received).To(Equal(count))
	g.Expect(drain(capture.Errors())).To(BeEmpty())
	g.Expect(NewCapture(t.Context(), server.URL, server.PublicKey)).Error().To(HaveOccurred())
}
