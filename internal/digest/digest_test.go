package digest

import "testing"

func TestListsKeepTheirBoundariesAndSetsIgnoreOrder(t *testing.T) {
	if Of("ab", "c") == Of("a", "bc") || Of("a", "") == Of("a") || Of("a").Then(Of("b")) == Of("b").Then(Of("a")) {
		t.Error("two different lists have one digest")
	}
	set := func(members ...string) (d Digest) {
		for _, member := range members {
			d.Add(Of(member))
		}
		return d
	}
	if set("a", "b") != set("b", "a") || set("a", "b") == set("a") || set("a", "a").IsZero() {
		t.Error("a set's digest depends on order, or loses a member")
	}
}
