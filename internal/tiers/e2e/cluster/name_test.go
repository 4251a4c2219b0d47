package cluster

import (
	"regexp"
	"testing"

	"pgregory.net/rapid"

	"github.com/plextest/plextest/internal/cache"
)

func TestANameSuitsKindAndBelongsToOneProject(t *testing.T) {
	hostName := regexp.MustCompile(`^[a-z][a-z0-9-]{0,62}$`)
	store := &cache.Cache{Dir: "/cache"}
	rapid.Check(t, func(t *rapid.T) {
		dirName := rapid.String().Draw(t, "directory") + "x"
		mine := namesOf(store, "/a/b/"+dirName)
		name := mine.slot(rapid.IntRange(1, slots).Draw(t, "slot"))
		if !hostName.MatchString(name + "-external-load-balancer") {
			t.Fatalf("%s makes no host name", name)
		}
		if ours, here := mine.whose(name); !ours || !here {
			t.Fatalf("%s is not recognized as the project's own", name)
		}
		if ours, here := namesOf(&cache.Cache{Dir: "/other"}, "/a/b/"+dirName).whose(name); !ours || here {
			t.Fatalf("from another cache, %s is ours: %t, locked here: %t", name, ours, here)
		}
		other := namesOf(store, "/a/b/"+dirName+"/x")
		for _, foreign := range []string{"", "kind", other.slot(1), name + "-mine", "my-" + name, mine.project} {
			if ours, _ := mine.whose(foreign); ours {
				t.Fatalf("%q is mistaken for a cluster of %s", foreign, mine.project)
			}
		}
	})
}
