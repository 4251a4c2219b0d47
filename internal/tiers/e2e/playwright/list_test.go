package playwright

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestAFileStaysWholeUnlessAllOfItsGroupsAreKnown(t *testing.T) {
	const (
		one = `{"titles": ["a.js", "one"], "serial": "1", "shard": "1"}`
		two = `{"titles": ["a.js", "two"], "serial": "2", "shard": "2"}`
	)
	for reported, want := range map[string][][]string{
		`{"tests": [` + one + "," + two + `]}`: {{"a.js › one"}, {"a.js › two"}},
		`{"tests": [` + one + `]}`:             {{"a.js › one", "a.js › two"}},
		"":                                     {{"a.js › one", "a.js › two"}},
	} {
		var listing Listing
		for _, name := range []string{"a.js › one", "a.js › two"} {
			listing.Specs = append(listing.Specs, Spec{Name: name, firstRepeat: name, loadedBy: "/r/a.js"})
		}
		listing.group([]byte(reported))
		if diff := cmp.Diff(want, listing.ShardGroups(listing.Names())); diff != "" {
			t.Errorf("%s\n%s", reported, diff)
		}
	}
}
