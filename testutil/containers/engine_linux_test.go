//go:build integration

package containers

import (
	"context"
	"os"
	"strings"
	"testing"

	. "github.com/onsi/gomega"
	"github.com/testcontainers/testcontainers-go"
)

// The inside of a container is a machine with no engine, so this test binary is run there.
func TestFixturesOnAMachineWithoutAUsableEngine(t *testing.T) {
	self, err := os.Executable()
	NewWithT(t).Expect(err).NotTo(HaveOccurred())
	const runTest = "/self -test.v -test.run '^TestNATSPublishAndConsume$'"
	const script = runTest + `
		echo "now with a socket that the user may not open"
		touch /var/run/docker.sock && chmod 600 /var/run/docker.sock
		/usr/bin/setpriv --reuid 999 ` + runTest

	output := startForTest(t, postgresBackend, func(ctx context.Context, o *owner) (string, error) {
		ctr, err := o.run(ctx, postgresBackend,
			testcontainers.WithFiles(testcontainers.ContainerFile{HostFilePath: self, ContainerFilePath: "/self", FileMode: 0o755}),
			testcontainers.WithEnv(map[string]string{"HOME": "/tmp"}),
			testcontainers.WithEntrypoint("/bin/sh", "-c", "mkdir -p /var/run; "+script+"; true"),
			o.publish(postgresPort, ""),
		)
		if err != nil {
			return "", err
		}
		if err := o.awaitSuccess(ctx, ctr); err != nil {
			return "", err
		}
		var logs strings.Builder
		err = o.copyLogs(ctx, &logs, ctr.GetContainerID())
		return logs.String(), err
	})

	absent, forbidden, _ := strings.Cut(output, "now with a socket")
	g := NewWithT(t)
	g.Expect(absent).To(And(ContainSubstring("--- SKIP"), ContainSubstring("no container engine is running")))
	g.Expect(forbidden).To(And(ContainSubstring("--- FAIL"), ContainSubstring("permission denied")))
}
