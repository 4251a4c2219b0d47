package proc

import "testing"

func TestKillCallsWhatHasToBeUndoneAtExit(t *testing.T) {
	ctx, groups := Track(t.Context())
	undone := false
	AtExit(ctx, func() { undone = true })
	groups.Kill()
	if !undone {
		t.Error("it was not called")
	}
}
