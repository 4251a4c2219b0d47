package environ

import (
	"slices"
	"testing"
)

func TestTheLastPairWithANameWins(t *testing.T) {
	env := Env{"A=1", "AB=2", "A=x=y", "EMPTY="}
	for name, want := range map[string]string{"A": "x=y", "AB": "2", "EMPTY": ""} {
		if got, set := env.Lookup(name); got != want || !set {
			t.Errorf("%s is %q, set %v; want %q", name, got, set, want)
		}
	}
	if _, set := env.Lookup("B"); set {
		t.Error("B is set")
	}
}

func TestWithLeavesTheOriginalAlone(t *testing.T) {
	base := append(make(Env, 0, 8), "A=1")
	first := base.With("B=first")
	second := base.With("B=second")
	if first.Get("B") != "first" || second.Get("B") != "second" || len(base) != 1 {
		t.Errorf("%q, %q and %q", base, first, second)
	}
}

func TestFromMapSorts(t *testing.T) {
	if got := FromMap(map[string]string{"B": "2", "A": "1"}); !slices.Equal(got, Env{"A=1", "B=2"}) {
		t.Error(got)
	}
}
