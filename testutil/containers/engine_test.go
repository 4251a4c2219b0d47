//go:build integration

package containers

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"testing"

	"github.com/moby/moby/client"
	. "github.com/onsi/gomega"

	"github.com/plextest/plextest/testutil/internal/spy"
)

// errorFrom is what the engine's client says about host.
func errorFrom(t *testing.T, host string) error {
	t.Helper()
	g := NewWithT(t)
	docker, err := client.New(client.WithHost(host))
	g.Expect(err).NotTo(HaveOccurred())
	defer docker.Close()
	_, err = docker.Info(t.Context(), client.InfoOptions{})
	g.Expect(err).To(HaveOccurred())
	return fmt.Errorf("check host %q: %w", host, err)
}

func TestOnlyAnAbsentEngineSkips(t *testing.T) {
	// A relative path keeps the socket's name within the system's limit.
	t.Chdir(t.TempDir())
	listener, err := net.ListenUnix("unix", &net.UnixAddr{Name: "stale.sock"})
	NewWithT(t).Expect(err).NotTo(HaveOccurred())
	listener.SetUnlinkOnClose(false)
	listener.Close()
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "the storage driver is broken", http.StatusInternalServerError)
	}))
	defer server.Close()

	missing := errorFrom(t, "unix://missing.sock")
	stale := errorFrom(t, "unix://stale.sock")
	broken := errorFrom(t, "tcp://"+server.Listener.Addr().String())
	for name, c := range map[string]struct {
		err  error
		skip bool
	}{
		"no socket":                 {missing, true},
		"stale socket":              {stale, true},
		"both":                      {errors.Join(missing, stale), true},
		"broken engine":             {broken, false},
		"one absent and one broken": {fmt.Errorf("find: %w", errors.Join(missing, broken)), false},
		"engine died":               {fmt.Errorf("%w: %w", errEngineLost, stale), false},
	} {
		t.Run(name, func(t *testing.T) {
			watched := spy.Run(t, func(t *spy.T) { endWithoutEngine(t, c.err) })
			g := NewWithT(t)
			g.Expect(watched.Skipped()).To(Equal(c.skip), watched.Logged())
			g.Expect(watched.Failed()).To(Equal(!c.skip))
		})
	}
}

func TestPortsOfALocalEngineStayOnLoopback(t *testing.T) {
	g := NewWithT(t)
	loopback := netip.MustParseAddr("127.0.0.1")
	for host, want := range map[string]netip.Addr{
		"localhost":      loopback,
		"127.0.0.1":      loopback,
		"engine.example": {},
		"192.0.2.1":      {},
	} {
		g.Expect((&engine{host: host}).bindAddress()).To(Equal(want), host)
	}

	StartNATS(t)
	if want := engineFor(t).bindAddress(); want.IsValid() {
		g.Expect(containersOf(t)[0].Ports).To(HaveEach(Or(HaveField("IP", want), HaveField("PublicPort", BeZero()))))
	}
}
