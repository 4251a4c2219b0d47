//go:build integration

package containers

import (
	"os"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
	"github.com/testcontainers/testcontainers-go"
)

// The inside of a container is a machine with no engine, so this test binary is run there.
func TestFixturesOnAMachineWithoutAUsableEngine(t *testing.T) {
	g := NewWithT(t)
	self, err := os.Executable()
	g.Expect(err).NotTo(HaveOccurred())
	const runTest = "/self -test.v -test.run '^TestNATSPublishAndConsume$'"
	const script = runTest + `
		echo "now with a socket that the user may not open"
		touch /var/run/docker.sock && chmod 600 /var/run/docker.sock
		/usr/bin/setpriv --reuid 999 ` + runTest

	o := ownedBy(t)
	ctx, cancel := withTimeLimit(t.Context(), startupTimeout)
	defer cancel()
	ctr, err := o.run(ctx, postgresBackend,
		testcontainers.WithFiles(testcontainers.ContainerFile{
			HostFilePath:      self,
			ContainerFilePath: "/self",
			FileMode:          0o755,
		}),
		testcontainers.WithEnv(map[string]string{"HOME": "/tmp"}),
		testcontainers.WithEntrypoint("/bin/sh", "-c", "mkdir -p /var/run; "+script+"; true"),
		o.publish(postgresPort, ""),
	)
	g.Expect(err).NotTo(HaveOccurred())
	g.Expect(o.awaitSuccess(ctx, ctr)).To(Succeed())
	var output strings.Builder
	g.Expect(o.copyLogs(ctx, &output, ctr.GetContainerID())).To(Succeed())

	absent, forbidden, _ := strings.Cut(output.String(), "now with a socket")
	g.Expect(absent).To(And(ContainSubstring("--- SKIP"), ContainSubstring("no container engine is running")))
	g.Expect(forbidden).To(And(ContainSubstring("--- FAIL"), ContainSubstring("permission denied")))
}
