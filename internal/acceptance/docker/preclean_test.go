//go:build integration

package docker

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client/pkg/versions"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestPrecleanRemovesWhatCarriesAnyLabel(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, "")
	second := r.Key + "=second"
	ofImages := r.Key + "=image"
	r.Setenv("PLEXTEST_PRECLEAN_LABELS="+r.Label()+","+second, "PLEXTEST_PRECLEAN_IMAGE_LABELS="+ofImages)
	host := container.HostConfig{NetworkMode: r.MakeNetwork("net", r.Label()), Binds: r.MakeVolume("files", second)}
	anonymous := ""
	for _, mount := range r.Inspect(r.StartContainer("db", host, r.Label())).Mounts {
		if mount.Destination == "/data" {
			anonymous = mount.Name
		}
	}
	r.StartContainer("worker", container.HostConfig{NetworkMode: host.NetworkMode}, second)
	r.ImportImage("built", map[string]string{"file": ""}, "LABEL "+ofImages)
	r.ImportImage("base", map[string]string{"file": ""}, "LABEL "+r.Label())

	r.Run("preclean", "--dry-run").Exits(0).Shows(
		"would remove container "+r.Prefix+"db ("+r.Sleeper+"): labelled "+r.Label(),
		"would remove volume "+r.Prefix+"files: labelled "+second,
		"would remove image "+r.Prefix+"built:latest: labelled "+ofImages,
		"would remove 2 containers, 1 network, 1 volume and 1 image",
	).Hides("bystander")
	r.WantLeft("container db", "network net", "image base")
	if len(r.VolumesNamed(anonymous)) != 1 {
		t.Fatalf("the anonymous volume %q is not there", anonymous)
	}

	racers := []*Process{r.Start("preclean"), r.Start("preclean"), r.Start("preclean")}
	for _, racer := range racers {
		racer.Wait().Exits(0)
	}
	r.WantLeft("image base")
	r.WantLabelled(second)
	r.WantLabelled(ofImages)
	if len(r.VolumesNamed(anonymous)) != 0 {
		t.Error("the anonymous volume outlived its container")
	}
	r.Run("preclean", "--force").Exits(0).Shows("removed nothing")
}

func TestPrecleanNamesAFailedRemovalAndGoesOn(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, "")
	holder := r.StartContainer("holder", container.HostConfig{NetworkMode: r.MakeNetwork("held", r.Label())})
	r.MakeVolume("free", r.Label())
	r.Run("preclean").Exits(1).Shows(
		"could not remove network "+r.Prefix+"held: container "+r.Prefix+"holder still uses it",
		"removed volume "+r.Prefix+"free",
	)
	r.WantLeft("network held")
	if len(r.Inspect(holder).NetworkSettings.Networks) != 1 {
		t.Error("the holder lost its network")
	}
	// The network can go only after the holder, which has no label.
	r.Tool("docker", "rm", "-fv", holder).Exits(0)
}

func TestPrecleanSparesTheLivingUnlessForced(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, "")
	session := docker.SessionLabel + "=" + r.Prefix
	r.StartContainer("ryuk", container.HostConfig{}, r.Label(), session+"reaped", "org.testcontainers.ryuk=true")
	r.MakeVolume("reaped", r.Label(), session+"reaped")
	r.MakeVolume("orphan", r.Label(), session+"ended")
	r.StartContainer("reused", container.HostConfig{Binds: r.MakeVolume("reused", r.Label())}, r.Label(),
		"org.testcontainers.hash=1")
	// Runs of this project on other hosts, whose locks cannot be seen from here.
	for name, expires := range map[string]time.Duration{"remote": time.Hour, "lapsed": -time.Second} {
		run := fmt.Sprintf("plextest-%s-%s", cache.ProjectID(r.Dir), name)
		lease, err := json.Marshal(docker.Lease{
			Run:     docker.RunID(run),
			Lock:    "/another/host/" + run,
			Expires: time.Now().Add(expires),
		})
		Must(t, err)
		r.MakeVolume(name+"-lease", "plextest.run="+string(lease))
		r.MakeVolume(name, r.Label(), docker.SessionLabel+"="+run+"-1")
		r.ImportImage(name, map[string]string{"file": ""}, "LABEL "+r.Label(), "LABEL "+docker.SessionLabel+"="+run+"-1")
	}

	r.Run("preclean").Exits(0).Shows(
		"spared volume "+r.Prefix+"reaped: its session's Ryuk is running",
		"marked for reuse by org.testcontainers.hash",
		"spared volume "+r.Prefix+"reused: used by container "+r.Prefix+"reused",
		"-remote, is alive", "removed 2 volumes and 1 image; spared 2 containers, 3 volumes and 1 image",
	)
	r.WantLeft("container ryuk", "container reused", "volume reaped", "volume reused", "volume remote", "image remote")
	if len(r.VolumesNamed(r.Prefix+"lapsed-lease")) != 0 || len(r.VolumesNamed(r.Prefix+"remote-lease")) != 1 {
		t.Error("only the lapsed lease should have gone")
	}

	r.Run("preclean", "--force", "--scope", "project").Exits(0).Shows("removed 1 volume and 1 image\n")
	r.WantLeft("container ryuk", "container reused", "volume reaped", "volume reused")
	r.Run("preclean", "--force").Exits(0).Hides("spared")
	r.WantLeft()
}

func TestPrecleanWaitsForARyukThatIsStarting(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, "")
	r.MakeVolume("first", r.Label(), docker.SessionLabel+"="+r.Prefix, "org.testcontainers.reap=true")
	r.Run("preclean").Exits(0).Shows("spared volume " + r.Prefix + "first: its session's Ryuk is starting")
	r.WantLeft("volume first")
}

// Not in parallel, since on podman such a network breaks the Docker client of every other test.
func TestPrecleanIsNotStoppedByAnInternalNetwork(t *testing.T) {
	r := NewDockerRepo(t, TaggedFile("shop_test.go")+"func TestNothing(t *testing.T) {}")
	r.Tool("docker", "network", "create", "--internal", r.Prefix+"mine").Exits(0)
	defer func() { r.Tool("docker", "network", "rm", r.Prefix+"mine").Exits(0) }()
	r.MakeVolume("leftover", r.Label())
	r.Run("integration").Exits(0).Shows("preclean: removed 1 volume")
}

func TestPrecleanTakesLabelledImagesHoweverTheyWereMade(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, "")
	label := r.Key + "=image"
	r.Setenv("PLEXTEST_PRECLEAN_IMAGE_LABELS=" + label)
	// API 1.47 is that of Docker 27, which does not say where an image came from.
	for _, api := range []string{"", "1.47"} {
		if api != "" && versions.LessThanOrEqualTo(r.Engine.APIVersion, api) {
			continue
		}
		r.Setenv("DOCKER_API_VERSION="+api, "DOCKER_BUILDKIT=")
		base := r.ImportImage("imported", map[string]string{"file": ""}, "LABEL "+label)
		r.Write("built/Dockerfile", "FROM "+base+"\nCOPY Dockerfile /built")
		r.UserBuilds("built", "--tag", r.Prefix+"built")
		r.Write("legacy/Dockerfile", "FROM "+r.Prefix+"built\nCOPY Dockerfile /legacy")
		r.Setenv("DOCKER_BUILDKIT=0")
		r.UserBuilds("legacy", "--tag", r.Prefix+"legacy")
		r.Run("preclean").Exits(0).Shows("removed 3 images").Hides("spared")
		r.WantLabelled(label)
	}
}
