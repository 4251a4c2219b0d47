//go:build integration && full

package containers

import (
	"testing"

	. "github.com/onsi/gomega"

	"github.com/plextest/plextest/testutil/internal/spy"
)

func TestStartAllStartsFiveAndReportsEach(t *testing.T) {
	g := NewWithT(t)
	var all Fixtures
	var running int
	watched := watch(t, func(watched *spy.T) {
		all = startAll(watched)
		running = len(containersOf(t))
	})

	g.Expect(watched).To(succeed())
	g.Expect(running).To(Equal(5))
	g.Expect([]string{all.Postgres.DSN, all.SpiceDB.Endpoint, all.NATS.URL, all.OpenBao.Address, all.SeaweedFS.Endpoint}).
		To(HaveEach(MatchRegexp(`:\d+`)))
	g.Expect(watched.Attrs()).To(And(HaveLen(6), HaveKeyWithValue("plextest.fixtures", beADuration())))
	for _, name := range []string{"postgres", "spicedb", "nats", "openbao", "seaweedfs"} {
		g.Expect(watched.Attrs()).To(HaveKeyWithValue("plextest.fixture."+name, beADuration()))
		g.Expect(watched.Logged()).To(ContainSubstring(name + " started in "))
	}
}

func TestStartAllRemovesAllFiveWhenOneFails(t *testing.T) {
	// NATS exits when it is given SpiceDB's arguments.
	t.Setenv("TESTUTIL_SPICEDB_IMAGE", natsBackend.image())
	NewWithT(t).Expect(watch(t, func(t *spy.T) { startAll(t) })).
		To(failWith("start spicedb from", "exited with code", "logs of testutil-seaweedfs-"))
}
