package watch

import (
	"slices"
	"testing"
)

func TestANewFileInTheFirstRunIsTheUsersUntilItKeepsComingBack(t *testing.T) {
	a := &authors{
		root:        "/r",
		tracked:     func(string) bool { return false },
		hasServices: func() bool { return false },
		files:       map[string]*fileHistory{},
	}
	var got []urgency
	for range 3 {
		a.beginRun()
		got = append(got, a.duringRun("/r/fixture.json", true))
	}
	if want := []urgency{afterwards, afterwards, never}; !slices.Equal(got, want) || len(a.notices) != 1 {
		t.Errorf("got %v and the notices %q, want %v and one notice", got, a.notices, want)
	}
}
