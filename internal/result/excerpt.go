package result

import "fmt"

// The start of an output tends to hold the cause, and its end the verdict.
const (
	excerptHead = 16 << 10
	excerptTail = 48 << 10
)

// Excerpt is a writer that keeps the start and the end of what it is given, in
// bounded memory. The zero value is ready to use.
type Excerpt struct {
	head, tail []byte
	total      int64
}

// Write never fails.
func (e *Excerpt) Write(p []byte) (int, error) {
	n := len(p)
	e.total += int64(n)
	if room := min(excerptHead-len(e.head), n); room > 0 {
		e.head = append(e.head, p[:room]...)
		p = p[room:]
	}
	if len(p) > excerptTail {
		e.tail = e.tail[:0]
		p = p[len(p)-excerptTail:]
	}
	if len(e.tail)+len(p) > 2*excerptTail {
		e.tail = e.tail[:copy(e.tail, e.tail[len(e.tail)-excerptTail:])]
	}
	e.tail = append(e.tail, p...)
	return n, nil
}

// Size returns the number of bytes held.
func (e *Excerpt) Size() int { return len(e.head) + len(e.tail) }

// String returns what was kept, with a line in place of what was not.
func (e *Excerpt) String() string {
	tail := e.tail[max(0, len(e.tail)-excerptTail):]
	dropped := e.total - int64(len(e.head)+len(tail))
	if dropped == 0 {
		return string(e.head) + string(tail)
	}
	return fmt.Sprintf("%s\n[... %d bytes left out ...]\n%s", e.head, dropped, tail)
}
