//go:build integration && linux

package gotests

import (
	"net"
	"os/exec"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestOfflineTestsReachOnlyTheirOwnServers(t *testing.T) {
	t.Parallel()
	if err := exec.Command("unshare", "--user", "--map-root-user", "--net", "true").Run(); err != nil {
		t.Skipf("this user cannot make namespaces: %v", err)
	}
	outside, err := net.Listen("tcp", "127.0.0.1:0")
	Must(t, err)
	defer outside.Close()
	r := NewRepo(t, GoMod+TestFile("shop_test.go", "net os", `
func TestOwn(t *testing.T) {
	own, err := net.Listen("tcp", "127.0.0.1:0")
	if err == nil {
		_, err = net.Dial("tcp", own.Addr().String())
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestOutside(t *testing.T) {
	if _, err := net.Dial("tcp", os.Getenv("OUTSIDE")); err != nil {
		t.Fatal(err)
	}
}`))
	r.Setenv("OUTSIDE=" + outside.Addr().String())
	r.Write("plextest.yaml", "unit: {offline: true}\n")

	// A user namespace of the test's own, in which the kernel allows no further namespace.
	const withoutNamespaces = `echo 0 >/proc/sys/user/max_net_namespaces && exec "$0" unit`
	r.Tool("unshare", "--user", "--map-root-user", "sh", "-c", withoutNamespaces, Binary).
		Exits(0).Shows("unit.offline is not enforced", "2 passed")

	o, run := r.RunJSON("unit")
	o.Exits(1).Shows("connection refused").Hides("not enforced")
	WantVerdicts(t, run, "TestOwn=pass", "TestOutside=fail")

	r.Write("plextest.yaml", "unit: {offline: true, services: {db: {run: db}}, env: {DB: '${{ services.db }}'}}\n")
	r.Run("unit").Exits(2).Shows("unit.env.DB")
}
