//go:build integration && full

package docker

import (
	"context"
	"os"
	"testing"

	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	. "github.com/plextest/plextest/internal/plextesttest"
)

// standInForRyuk gives testcontainers an image, under a name that no registry on the
// internet is asked for, which answers as Ryuk does and removes nothing.
func standInForRyuk(r *DockerRepo) {
	r.T.Helper()
	image := r.ImportImage("ryuk",
		map[string]string{"bin/sh": BusyboxProgram(r.T), "ack": "while read -r filter; do echo ACK; done"},
		`CMD ["/bin/sh", "-c", "nc -ll -p 8080 -e /bin/sh /ack"]`)
	hub := "localhost/" + r.Prefix + "hub"
	_, err := r.API.ImageTag(r.T.Context(),
		client.ImageTagOptions{Source: image, Target: hub + "/testcontainers/ryuk:0.13.0"})
	Must(r.T, err)
	r.Setenv("TESTCONTAINERS_HUB_IMAGE_NAME_PREFIX=" + hub)
}

func TestOldTestcontainersKeepsItsIsolation(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, "")
	for _, name := range []string{"go.mod", "go.sum", "shop_test.go"} {
		text, err := os.ReadFile(Testdata("docker/old/" + name))
		Must(t, err)
		r.Write(name, string(text))
	}
	r.Write("app/Dockerfile", "FROM scratch\nCOPY Dockerfile /\nLABEL "+r.Key+"=built")
	standInForRyuk(r)
	wantClean := func() {
		t.Helper()
		r.WantClean()
		r.WantLabelled(r.Key + "=built")
	}
	r.Run("doctor", "integration").Shows("v0.40.0 in go.mod")

	// Another project's run, to which anything with the label might belong.
	other, err := docker.Begin(&cache.Cache{Dir: t.TempDir()}, t.TempDir())
	Must(t, err)
	Must(t, other.Announce(t.Context(), r.Engine, config.Preclean{Labels: []string{r.Label()}}))
	defer other.End(context.Background())

	ryuk := "--ryuk"
	removed := "2 containers"
	if r.Podman {
		// The library puts Ryuk on a network named bridge, which podman lists but does not have.
		ryuk = "--ryuk=false"
		removed = "1 container"
	}
	o, run := r.RunJSON("integration", "--step", ryuk)
	o.Exits(0).Shows("TestLeaks leaked container "+r.Prefix+"leak", "preclean: removed "+removed,
		"cleanup: removed 1 image")
	WantVerdicts(t, run, "TestLeaks=pass", "TestMeetsNoLeak=pass")
	wantClean()

	r.Setenv("PLEXTEST_PRECLEAN_SCOPE=project")
	killed := r.StartHeld("integration")
	r.Run("preclean").Exits(0).Shows("removed nothing", "spared container "+r.Prefix+"leak", ", is alive")
	killed.Signal(os.Kill)
	killed.Wait()
	r.Run("integration", "--keep", "--", "-run", "TestLeaks").Exits(0).
		Shows("preclean: removed 1 container and 1 image", "--keep: left image")
	r.Run("preclean").Exits(0).Shows("removed 1 container and 1 image")
	wantClean()
}
