package matchers

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	. "github.com/onsi/gomega"
	"github.com/onsi/gomega/types"

	"github.com/plextest/plextest/testutil/sse"
)

func TestEmitAndNeverEmit(t *testing.T) {
	late := func() any {
		source := sourceOf()
		close(source.errs)
		time.AfterFunc(4*time.Second, func() { source.events <- sse.Envelope{ID: "a"} })
		return source
	}
	others := func() any { return sourceOf("b", "c") }
	closed := func() any { source := sourceOf("b"); close(source.events); return source }
	broken := func() any {
		source := sourceOf()
		time.AfterFunc(time.Second, func() { source.errs <- errors.New("forged") })
		return source
	}
	for name, c := range map[string]struct {
		source  func() any
		matcher types.GomegaMatcher
		failure string
		took    time.Duration
	}{
		"a late match":                 {late, Emit(haveID("a")), "", 4 * time.Second},
		"no match":                     {others, Emit(haveID("a")), "matches within 5s. Saw 2:", 5 * time.Second},
		"never, with a late match":     {late, NeverEmit(haveID("a")), "but the last one does. Saw 1:", 4 * time.Second},
		"never, with a match behind":   {others, NeverEmit(haveID("c")), "but the last one does. Saw 2:", 0},
		"never, in a short silence":    {late, NeverEmit(haveID("a"), WithTimeout(time.Second)), "", time.Second},
		"never, among others":          {others, NeverEmit(haveID("a"), nil), "", 5 * time.Second},
		"never, until the end":         {closed, NeverEmit(haveID("a")), "", 0},
		"never, on a broken source":    {broken, NeverEmit(haveID("a")), "reported an error: forged", time.Second},
		"never, with a broken matcher": {others, NeverEmit(HaveField("Missing", 1)), "could not find field", 0},
		"never, with no matcher":       {others, NeverEmit(nil), "is nil", 0},
		"never, with a nil capture":    {func() any { return (*sse.Capture)(nil) }, NeverEmit(haveID("a")), "is nil", 0},
		"never, with no source":        {func() any { return 1 }, NeverEmit(haveID("a")), "int is no source", 0},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				start := time.Now()
				failure := failureOf(func(g Gomega) { g.Expect(c.source()).To(c.matcher) })
				g := NewWithT(t)
				g.Expect(failure).To(ContainSubstring(c.failure))
				g.Expect(failure == "").To(Equal(c.failure == ""), failure)
				g.Expect(time.Since(start)).To(Equal(c.took))
			})
		})
	}
}
