package sse

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
)

const (
	// eventBuffer is how far the capture reads ahead of the test.
	eventBuffer = 256
	// rejectionBuffer is how many unread rejections are kept. Later ones are counted.
	rejectionBuffer = 64
)

// Capture reads one stream in the background. It does not reconnect.
type Capture struct {
	events chan Envelope
	errs   chan error
	cancel context.CancelFunc
	done   chan struct{}
}

// NewCapture opens the stream at url and verifies each event with verifierKey,
// until the stream or ctx ends or Close is called. Any reply but 200 is an error.
func NewCapture(ctx context.Context, url string, verifierKey ed25519.PublicKey) (*Capture, error) {
	switch {
	case ctx == nil:
		return nil, errors.New("sse: the context is nil: pass t.Context()")
	case url == "":
		return nil, errors.New("sse: the URL is empty")
	case len(verifierKey) != ed25519.PublicKeySize:
		return nil, fmt.Errorf("sse: the verifier key has %d bytes: pass an ed25519 public key, which has %d",
			len(verifierKey), ed25519.PublicKeySize)
	}

	ctx, cancel := context.WithCancel(ctx)
	body, err := openStream(ctx, url)
	if err != nil {
		cancel()
		return nil, fmt.Errorf("sse: open the stream: %w", err)
	}
	c := &Capture{
		events: make(chan Envelope, eventBuffer),
		// The two extra places are for the count of dropped errors and the final one.
		errs:   make(chan error, rejectionBuffer+2),
		cancel: cancel,
		done:   make(chan struct{}),
	}
	go c.run(ctx, body, slices.Clone(verifierKey))
	return c, nil
}

func openStream(ctx context.Context, url string) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", "text/event-stream")
	request.Header.Set("Cache-Control", "no-cache")
	// A connection kept for reuse would leave its goroutines behind after Close.
	request.Close = true

	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode != http.StatusOK {
		_ = response.Body.Close()
		return nil, fmt.Errorf("%s answered %s, not 200", request.URL.Redacted(), response.Status)
	}
	return response.Body, nil
}

var errNotOpened = errors.New(
	"sse: the capture is nil or was never opened: get one from NewCapture, and check its error")

func (c *Capture) opened() bool { return c != nil && c.done != nil }

// mustBeOpened panics, since an empty channel would look like a quiet stream.
func (c *Capture) mustBeOpened() *Capture {
	if !c.opened() {
		panic(errNotOpened)
	}
	return c
}

// Events delivers the verified events in order, and is closed when the capture ends.
// The capture reads up to 256 events ahead.
func (c *Capture) Events() <-chan Envelope { return c.mustBeOpened().events }

// Errors delivers each rejected event and whatever broke the stream, and is closed
// when the capture ends. Leaving it unread does not hold up Events: after 64 unread
// errors, the rest are counted and reported at the end. Reading goes on after [ErrUnsigned]
// and [ErrBadSignature].
func (c *Capture) Errors() <-chan error { return c.mustBeOpened().errs }

// Close ends the capture and waits for its goroutine. It may be called repeatedly.
func (c *Capture) Close() error {
	if !c.opened() {
		return errNotOpened
	}
	c.cancel()
	<-c.done
	return nil
}

func (c *Capture) run(ctx context.Context, body io.ReadCloser, key ed25519.PublicKey) {
	defer close(c.done)
	defer close(c.events)
	defer close(c.errs)
	defer c.cancel()

	dropped, err := c.forward(ctx, newParser(body, MaxEventSize), key)
	_ = body.Close()
	if dropped > 0 {
		c.errs <- fmt.Errorf("sse: %d more events were rejected while Errors went unread", dropped)
	}
	if !errors.Is(err, io.EOF) && !errors.Is(ctx.Err(), context.Canceled) {
		c.errs <- fmt.Errorf("sse: read the stream: %w", err)
	}
}

func (c *Capture) forward(ctx context.Context, stream *parser, key ed25519.PublicKey) (dropped int, err error) {
	for {
		f, err := stream.next()
		if err != nil {
			return dropped, err
		}
		envelope, err := verify(f, key)
		switch {
		case err == nil:
			select {
			case c.events <- envelope:
			case <-ctx.Done():
				return dropped, ctx.Err()
			}
		case len(c.errs) < rejectionBuffer:
			c.errs <- fmt.Errorf("sse: rejected event %q with id %q: %w", f.event, f.id, err)
		default:
			dropped++
		}
	}
}
