//go:build integration

package envtest

import (
	"bytes"
	"sync"
)

const outputKept = 4 << 10

// serverOutput keeps the end of what the servers print, which says why one did not start.
type serverOutput struct {
	mu   sync.Mutex
	tail []byte
}

func (o *serverOutput) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.tail = append(o.tail, p...)
	o.tail = o.tail[max(0, len(o.tail)-outputKept):]
	return len(p), nil
}

func (o *serverOutput) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.tail) == 0 {
		return "the servers printed nothing"
	}
	return "the servers' last output:\n" + string(bytes.TrimSpace(o.tail))
}
