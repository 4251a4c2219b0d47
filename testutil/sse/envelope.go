// Package sse captures a stream of server-sent events signed with ed25519, and
// serves one for tests.
//
// The stream follows the WHATWG event-stream format, with one more field. "signature" is the
// signature of the event's data lines joined by newlines, in standard or URL base64, with or
// without padding. The id and the event type are not signed. Unlike a browser, a [Capture]
// does not reconnect, check the content type or replace invalid UTF-8.
package sse

import (
	"crypto/ed25519"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"time"
)

// Errors on [Capture.Errors] wrap these where they apply.
var (
	ErrUnsigned      = errors.New("no signature field")
	ErrBadSignature  = errors.New("bad signature")
	ErrEventTooLarge = fmt.Errorf("event is larger than the limit of %d MiB", MaxEventSize>>20)
)

// Envelope is one event whose signature has been verified.
type Envelope struct {
	ID        string    // the stream's latest id, which may come from an earlier event
	Event     string    // "message" when the event has no type
	Data      []byte    // the data lines, joined with a newline; the only signed part
	Signature []byte    // decoded
	Timestamp time.Time // when the capture read the event
}

// String describes the envelope on one line, with long data cut short.
func (e Envelope) String() string {
	const shown = 200
	if len(e.Data) > shown {
		return fmt.Sprintf("{ID: %q, Event: %q, Data: %q... (%d bytes)}", e.ID, e.Event, e.Data[:shown], len(e.Data))
	}
	return fmt.Sprintf("{ID: %q, Event: %q, Data: %q}", e.ID, e.Event, e.Data)
}

// GomegaString keeps gomega from printing the signature byte by byte.
func (e Envelope) GomegaString() string { return e.String() }

func verify(f frame, key ed25519.PublicKey) (Envelope, error) {
	if f.signature == "" {
		return Envelope{}, ErrUnsigned
	}
	signature, err := decodeSignature(f.signature)
	switch {
	case err != nil:
		return Envelope{}, fmt.Errorf("%w: not base64: %w", ErrBadSignature, err)
	case len(signature) != ed25519.SignatureSize:
		return Envelope{}, fmt.Errorf("%w: %d bytes, where ed25519 has %d",
			ErrBadSignature, len(signature), ed25519.SignatureSize)
	case !ed25519.Verify(key, f.data, signature):
		return Envelope{}, fmt.Errorf("%w: the data was changed, or signed with another key", ErrBadSignature)
	}
	return Envelope{ID: f.id, Event: f.event, Data: f.data, Signature: signature, Timestamp: time.Now()}, nil
}

func decodeSignature(text string) ([]byte, error) {
	encoding := base64.StdEncoding
	if strings.ContainsAny(text, "-_") {
		encoding = base64.URLEncoding
	}
	if !strings.HasSuffix(text, "=") {
		encoding = encoding.WithPadding(base64.NoPadding)
	}
	return encoding.DecodeString(text)
}
