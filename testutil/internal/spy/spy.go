// Package spy lets the harness's tests watch a helper fail, skip or clean up
// without failing themselves.
package spy

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
)

// T records what a helper does to its test.
type T struct {
	testing.TB

	mu       sync.Mutex
	failed   bool
	skipped  bool
	log      strings.Builder
	attrs    map[string]string
	cleanups []func()
}

// Run calls body as the testing package would, clean-ups included.
func Run(parent testing.TB, body func(t *T)) *T {
	t := &T{TB: parent, attrs: map[string]string{}}
	untilExit(func() { body(t) })
	for _, cleanup := range slices.Backward(t.cleanups) {
		untilExit(cleanup)
	}
	return t
}

// untilExit gives f a goroutine of its own to end with Fatalf or Skipf.
func untilExit(f func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	wg.Wait()
}

func (t *T) locked(f func()) {
	t.mu.Lock()
	defer t.mu.Unlock()
	f()
}

// Cleanup keeps f for the end of Run.
func (t *T) Cleanup(f func()) { t.locked(func() { t.cleanups = append(t.cleanups, f) }) }

// Attr records an attribute.
func (t *T) Attr(key, value string) { t.locked(func() { t.attrs[key] = value }) }

// Logf records a line.
func (t *T) Logf(format string, args ...any) {
	t.locked(func() { fmt.Fprintf(&t.log, format+"\n", args...) })
}

// Errorf records a line and a failure.
func (t *T) Errorf(format string, args ...any) {
	t.Logf(format, args...)
	t.locked(func() { t.failed = true })
}

// Fatalf records a line and a failure, and ends the body.
func (t *T) Fatalf(format string, args ...any) {
	t.Errorf(format, args...)
	runtime.Goexit()
}

// Skipf records a line and a skip, and ends the body.
func (t *T) Skipf(format string, args ...any) {
	t.Logf(format, args...)
	t.locked(func() { t.skipped = true })
	runtime.Goexit()
}

// Failed reports whether Errorf or Fatalf was called.
func (t *T) Failed() (failed bool) {
	t.locked(func() { failed = t.failed })
	return failed
}

// Skipped reports whether Skipf was called.
func (t *T) Skipped() (skipped bool) {
	t.locked(func() { skipped = t.skipped })
	return skipped
}

// Logged returns every recorded line. Call it after Run.
func (t *T) Logged() string { return t.log.String() }

// Attrs returns the recorded attributes. Call it after Run.
func (t *T) Attrs() map[string]string { return t.attrs }
