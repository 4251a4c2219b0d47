//go:build integration

package docker

import (
	"os"
	"slices"
	"testing"
	"time"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
)

func TestLeaseIsRenewedAndReleased(t *testing.T) {
	engine, err := Require(t.Context(), os.Environ())
	if err != nil {
		t.Fatal(err)
	}
	defer engine.Close()
	run := beginRun(t, &cache.Cache{Dir: t.TempDir()})
	stranger := &cache.Cache{Dir: t.TempDir()}
	leases := func() []Lease {
		alive, dead, err := engine.Runs(t.Context(), stranger)
		if err != nil {
			t.Error(err)
		}
		return slices.DeleteFunc(append(alive, dead...), func(l Lease) bool { return l.Run != run.ID })
	}

	err = run.announce(t.Context(), engine, config.Preclean{Labels: []string{"a=b"}}, 100*time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	var seen []Lease
	deadline := time.Now().Add(30 * time.Second)
	for len(seen) < 3 && time.Now().Before(deadline) {
		for _, lease := range leases() {
			if len(seen) == 0 || lease.Expires.After(seen[len(seen)-1].Expires) {
				seen = append(seen, lease)
			}
		}
		time.Sleep(20 * time.Millisecond)
	}
	run.End(t.Context())

	if len(seen) < 3 {
		t.Fatalf("saw only %d leases", len(seen))
	}
	first := seen[0]
	last := seen[len(seen)-1]
	if first.Since.IsZero() || !last.Since.Equal(first.Since) || !slices.Equal(last.Labels, []string{"a=b"}) {
		t.Errorf("%+v was renewed as %+v", first, last)
	}
	if left := leases(); len(left) > 0 {
		t.Errorf("left %+v", left)
	}
}
