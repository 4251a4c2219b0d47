//go:build integration

package containers

import (
	"testing"

	. "github.com/onsi/gomega"

	"github.com/plextest/plextest/testutil/internal/spy"
)

func TestEachVariableOverridesItsPin(t *testing.T) {
	for variable, b := range map[string]backend{
		"TESTUTIL_POSTGRES_IMAGE":  postgresBackend,
		"TESTUTIL_SPICEDB_IMAGE":   spiceDBBackend,
		"TESTUTIL_NATS_IMAGE":      natsBackend,
		"TESTUTIL_OPENBAO_IMAGE":   openBaoBackend,
		"TESTUTIL_SEAWEEDFS_IMAGE": seaweedFSBackend,
		"TESTUTIL_DEX_IMAGE":       dexBackend,
		"TESTUTIL_REDIS_IMAGE":     redisBackend,
		"TESTUTIL_MAILPIT_IMAGE":   mailpitBackend,
	} {
		g := NewWithT(t)
		t.Setenv(variable, "")
		g.Expect(b.image()).To(MatchRegexp(`(^|/)%s:v?\d+\.\d+`, b.name))
		t.Setenv(variable, "mirror.example/image:1")
		g.Expect(b.image()).To(Equal("mirror.example/image:1"))
	}
}

func TestMissingImageIsFatalWhenPullingIsOff(t *testing.T) {
	t.Setenv("TESTUTIL_PULL", "never")
	t.Setenv("TESTUTIL_NATS_IMAGE", "localhost/absent:1")
	NewWithT(t).Expect(watch(t, func(t *spy.T) { startForTest(t, natsBackend, startNATS) })).
		To(failWith("start nats from localhost/absent:1", "TESTUTIL_PULL is never", "TESTUTIL_NATS_IMAGE"))
}

func TestUnknownPullPolicyIsFatal(t *testing.T) {
	t.Setenv("TESTUTIL_PULL", "no")
	NewWithT(t).Expect(watch(t, func(t *spy.T) { startForTest(t, natsBackend, startNATS) })).
		To(failWith(`TESTUTIL_PULL is "no": set it to missing or never`))
}
