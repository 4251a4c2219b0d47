//go:build integration && full

package acceptance

import (
	"context"
	"os"
	"testing"

	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
)

// standInForRyuk gives testcontainers an image, under a name that no registry on the
// internet is asked for, which answers as Ryuk does and removes nothing.
func (r *dockerRepo) standInForRyuk() {
	r.t.Helper()
	image := r.importImage("ryuk", map[string]string{"bin/sh": busyboxProgram(r.t), "ack": "while read -r filter; do echo ACK; done"},
		`CMD ["/bin/sh", "-c", "nc -ll -p 8080 -e /bin/sh /ack"]`)
	hub := "localhost/" + r.prefix + "hub"
	_, err := r.api.ImageTag(r.t.Context(), client.ImageTagOptions{Source: image, Target: hub + "/testcontainers/ryuk:0.13.0"})
	must(r.t, err)
	r.setenv("TESTCONTAINERS_HUB_IMAGE_NAME_PREFIX=" + hub)
}

func TestOldTestcontainersKeepsItsIsolation(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, "")
	for _, name := range []string{"go.mod", "go.sum", "shop_test.go"} {
		text, err := os.ReadFile("testdata/docker/old/" + name)
		must(t, err)
		r.write(name, string(text))
	}
	r.write("app/Dockerfile", "FROM scratch\nCOPY Dockerfile /\nLABEL "+r.key+"=built")
	r.standInForRyuk()
	wantClean := func() {
		t.Helper()
		r.wantClean()
		r.wantLabelled(r.key + "=built")
	}
	r.run("doctor", "integration").shows("v0.40.0 in go.mod")

	// Another project's run, to which anything with the label might belong.
	other, err := docker.Begin(&cache.Cache{Dir: t.TempDir()}, t.TempDir())
	must(t, err)
	must(t, other.Announce(t.Context(), r.engine, config.Preclean{Labels: []string{r.label()}}))
	defer other.End(context.Background())

	ryuk, removed := "--ryuk", "2 containers"
	if r.podman {
		// The library puts Ryuk on a network named bridge, which podman lists but does not have.
		ryuk, removed = "--ryuk=false", "1 container"
	}
	o, run := r.runJSON("integration", "--step", ryuk)
	o.exits(0).shows("TestLeaks leaked container "+r.prefix+"leak", "preclean: removed "+removed, "cleanup: removed 1 image")
	wantVerdicts(t, run, "TestLeaks=pass", "TestMeetsNoLeak=pass")
	wantClean()

	r.setenv("PLEXTEST_PRECLEAN_SCOPE=project")
	killed := r.startHeld("integration")
	r.run("preclean").exits(0).shows("removed nothing", "spared container "+r.prefix+"leak", ", is alive")
	killed.signal(os.Kill)
	killed.wait()
	r.run("integration", "--keep", "--", "-run", "TestLeaks").exits(0).shows("preclean: removed 1 container and 1 image", "--keep: left image")
	r.run("preclean").exits(0).shows("removed 1 container and 1 image")
	wantClean()
}
