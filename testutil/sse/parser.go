package sse

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"
)

// MaxEventSize is the most data, in bytes, that one event may carry. A larger
// event ends the capture with [ErrEventTooLarge].
const MaxEventSize = 8 << 20

const byteOrderMark = "\xef\xbb\xbf"

var errTruncated = errors.New("the stream ended inside an event: end each event with a blank line")

// frame is an event as it was sent, before its signature is checked.
type frame struct {
	id, event, signature string
	data                 []byte
}

// parser follows "Interpreting an event stream" in the WHATWG HTML standard, except
// that it leaves invalid UTF-8 alone, since the signature covers those bytes.
type parser struct {
	in      *bufio.Reader
	limit   int
	line    []byte
	begun   bool
	afterCR bool
	// inEvent is set from an event's first field to the blank line after it.
	inEvent bool
	lastID  string
}

func newParser(in io.Reader, limit int) *parser {
	return &parser{in: bufio.NewReader(in), limit: limit}
}

// next returns the next event, or io.EOF when the stream ends between events.
func (p *parser) next() (frame, error) {
	var f frame
	p.inEvent = false
	for {
		line, err := p.readLine()
		inField := len(line) > 0 && line[0] != ':'
		if errors.Is(err, io.EOF) && (p.inEvent || inField) {
			return frame{}, errTruncated
		}
		if err != nil {
			return frame{}, err
		}
		switch {
		case len(line) > 0:
			if err := p.applyField(&f, line); err != nil {
				return frame{}, err
			}
		case f.data == nil:
			f = frame{}
			p.inEvent = false
		default:
			f.id = p.lastID
			f.event = cmp.Or(f.event, "message")
			f.data = f.data[:len(f.data)-1]
			return f, nil
		}
	}
}

// applyField ignores unknown fields. A comment is one, with an empty name.
func (p *parser) applyField(f *frame, line []byte) error {
	name, value, _ := bytes.Cut(line, []byte(":"))
	value = bytes.TrimPrefix(value, []byte(" "))
	switch string(name) {
	case "data":
		if len(f.data)+len(value) > p.limit {
			return ErrEventTooLarge
		}
		f.data = append(append(f.data, value...), '\n')
	case "event":
		f.event = string(value)
	case "signature":
		f.signature = string(value)
	case "id":
		if bytes.IndexByte(value, 0) < 0 {
			p.lastID = string(value)
		}
	default:
		return nil
	}
	p.inEvent = true
	return nil
}

// readLine returns a line without its ending, valid until the next call. With an
// error, it returns the part of a line that came before.
func (p *parser) readLine() ([]byte, error) {
	err := p.fillLine()
	if !p.begun {
		p.begun = true
		return bytes.TrimPrefix(p.line, []byte(byteOrderMark)), err
	}
	return p.line, err
}

// fillLine ends a line at a CR without waiting for the byte after it, which on a
// live stream may not come until the next event.
func (p *parser) fillLine() error {
	p.line = p.line[:0]
	for {
		if _, err := p.in.Peek(1); err != nil {
			return err
		}
		// Neither Peek nor Discard can fail on bytes that are already buffered.
		chunk, _ := p.in.Peek(p.in.Buffered())
		secondHalfOfCRLF := p.afterCR && chunk[0] == '\n'
		p.afterCR = false
		if secondHalfOfCRLF {
			_, _ = p.in.Discard(1)
			continue
		}

		end := bytes.IndexAny(chunk, "\r\n")
		text := chunk
		if end >= 0 {
			text = chunk[:end]
		}
		if len(p.line)+len(text) > p.limit+len(byteOrderMark+"data: ") {
			return ErrEventTooLarge
		}
		p.line = append(p.line, text...)
		if end >= 0 {
			p.afterCR = chunk[end] == '\r'
			_, _ = p.in.Discard(end + 1)
			return nil
		}
		_, _ = p.in.Discard(len(chunk))
	}
}
