package sse

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"time"
)

// closeGrace is how long Close waits for the streams to end.
const closeGrace = time.Second

// Server streams signed events on a loopback port. Every client gets all events
// from the first, so it does not matter whether a test connects or sends first.
// It is safe for concurrent use.
type Server struct {
	URL       string
	PublicKey ed25519.PublicKey

	privateKey ed25519.PrivateKey
	http       *httptest.Server

	mu      sync.Mutex
	sent    []string
	closed  bool
	changed chan struct{}
}

// NewServer starts a server with a new key. Call Close when done.
func NewServer() *Server {
	seed := make([]byte, ed25519.SeedSize)
	_, _ = rand.Read(seed) // documented never to fail
	key := ed25519.NewKeyFromSeed(seed)

	s := &Server{PublicKey: key.Public().(ed25519.PublicKey), privateKey: key, changed: make(chan struct{})}
	s.http = httptest.NewServer(http.HandlerFunc(s.stream))
	s.URL = s.http.URL
	return s
}

// Send signs and sends the envelope's ID, Event and Data. If Signature is set, it is
// sent in place of the true one, which is how a test forges an event. Data cannot
// contain a carriage return.
func (s *Server) Send(e Envelope) error {
	data := string(e.Data)
	switch {
	case strings.ContainsAny(e.ID+e.Event, "\r\n") || strings.Contains(e.ID, "\x00"):
		return errors.New("sse: an ID or Event cannot hold a line break, nor an ID a NUL")
	case strings.Contains(data, "\r"):
		return errors.New("sse: an event stream cannot carry a carriage return: encode the data, as JSON or base64")
	}
	if e.Signature == nil {
		e.Signature = ed25519.Sign(s.privateKey, e.Data)
	}

	var text strings.Builder
	if e.ID != "" {
		fmt.Fprintf(&text, "id: %s\n", e.ID)
	}
	if e.Event != "" {
		fmt.Fprintf(&text, "event: %s\n", e.Event)
	}
	for line := range strings.SplitSeq(data, "\n") {
		fmt.Fprintf(&text, "data: %s\n", line)
	}
	fmt.Fprintf(&text, "signature: %s\n\n", base64.StdEncoding.EncodeToString(e.Signature))
	return s.SendRaw(text.String())
}

// SendRaw sends text as it is: a comment, an unsigned event or a broken one.
func (s *Server) SendRaw(text string) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return errors.New("sse: the server is closed")
	}
	s.sent = append(s.sent, text)
	close(s.changed)
	s.changed = make(chan struct{})
	return nil
}

// Close ends every stream after the events already sent, and stops the server.
// It waits at most a second.
// A client that is behind still gets them all: its stream outlives the call, until
// it has read them or hangs up. Close may be called repeatedly.
func (s *Server) Close() {
	s.mu.Lock()
	if !s.closed {
		s.closed = true
		close(s.changed)
	}
	s.mu.Unlock()

	// The caller may be the one to read the rest, so the wait has a limit.
	ctx, cancel := context.WithTimeout(context.Background(), closeGrace)
	defer cancel()
	if s.http.Config.Shutdown(ctx) == nil {
		s.http.Close()
	}
}

func (s *Server) stream(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-cache")
	for written := 0; ; {
		s.mu.Lock()
		pending := s.sent[written:]
		closed := s.closed
		changed := s.changed
		s.mu.Unlock()

		for _, text := range pending {
			if _, err := io.WriteString(w, text); err != nil {
				return
			}
		}
		written += len(pending)
		if err := http.NewResponseController(w).Flush(); err != nil || closed {
			return
		}
		select {
		case <-changed:
		case <-r.Context().Done():
			return
		}
	}
}
