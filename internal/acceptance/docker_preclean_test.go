//go:build integration

package acceptance

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client/pkg/versions"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
)

func TestPrecleanRemovesWhatCarriesAnyLabel(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, "")
	second, ofImages := r.key+"=second", r.key+"=image"
	r.setenv("PLEXTEST_PRECLEAN_LABELS="+r.label()+","+second, "PLEXTEST_PRECLEAN_IMAGE_LABELS="+ofImages)
	host := container.HostConfig{NetworkMode: r.makeNetwork("net", r.label()), Binds: r.makeVolume("files", second)}
	anonymous := ""
	for _, mount := range r.inspect(r.startContainer("db", host, r.label())).Mounts {
		if mount.Destination == "/data" {
			anonymous = mount.Name
		}
	}
	r.startContainer("worker", container.HostConfig{NetworkMode: host.NetworkMode}, second)
	r.importImage("built", map[string]string{"file": ""}, "LABEL "+ofImages)
	r.importImage("base", map[string]string{"file": ""}, "LABEL "+r.label())

	r.run("preclean", "--dry-run").exits(0).shows(
		"would remove container "+r.prefix+"db ("+r.sleeper+"): labelled "+r.label(),
		"would remove volume "+r.prefix+"files: labelled "+second,
		"would remove image "+r.prefix+"built:latest: labelled "+ofImages,
		"would remove 2 containers, 1 network, 1 volume and 1 image",
	).hides("bystander")
	r.wantLeft("container db", "network net", "image base")
	if len(r.volumesNamed(anonymous)) != 1 {
		t.Fatalf("the anonymous volume %q is not there", anonymous)
	}

	racers := []*process{r.start("preclean"), r.start("preclean"), r.start("preclean")}
	for _, racer := range racers {
		racer.wait().exits(0)
	}
	r.wantLeft("image base")
	r.wantLabelled(second)
	r.wantLabelled(ofImages)
	if len(r.volumesNamed(anonymous)) != 0 {
		t.Error("the anonymous volume outlived its container")
	}
	r.run("preclean", "--force").exits(0).shows("removed nothing")
}

func TestPrecleanNamesAFailedRemovalAndGoesOn(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, "")
	holder := r.startContainer("holder", container.HostConfig{NetworkMode: r.makeNetwork("held", r.label())})
	r.makeVolume("free", r.label())
	r.run("preclean").exits(1).shows("could not remove network "+r.prefix+"held: container "+r.prefix+"holder still uses it", "removed volume "+r.prefix+"free")
	r.wantLeft("network held")
	if len(r.inspect(holder).NetworkSettings.Networks) != 1 {
		t.Error("the holder lost its network")
	}
	// The network can go only after the holder, which has no label.
	r.tool("docker", "rm", "-fv", holder).exits(0)
}

func TestPrecleanSparesTheLivingUnlessForced(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, "")
	session := docker.SessionLabel + "=" + r.prefix
	r.startContainer("ryuk", container.HostConfig{}, r.label(), session+"reaped", "org.testcontainers.ryuk=true")
	r.makeVolume("reaped", r.label(), session+"reaped")
	r.makeVolume("orphan", r.label(), session+"ended")
	r.startContainer("reused", container.HostConfig{Binds: r.makeVolume("reused", r.label())}, r.label(), "org.testcontainers.hash=1")
	// Runs of this project on other hosts, whose locks cannot be seen from here.
	for name, expires := range map[string]time.Duration{"remote": time.Hour, "lapsed": -time.Second} {
		run := fmt.Sprintf("plextest-%s-%s", cache.ProjectID(r.dir), name)
		lease, err := json.Marshal(docker.Lease{Run: docker.RunID(run), Lock: "/another/host/" + run, Expires: time.Now().Add(expires)})
		must(t, err)
		r.makeVolume(name+"-lease", "plextest.run="+string(lease))
		r.makeVolume(name, r.label(), docker.SessionLabel+"="+run+"-1")
		r.importImage(name, map[string]string{"file": ""}, "LABEL "+r.label(), "LABEL "+docker.SessionLabel+"="+run+"-1")
	}

	r.run("preclean").exits(0).shows(
		"spared volume "+r.prefix+"reaped: its session's Ryuk is running",
		"marked for reuse by org.testcontainers.hash",
		"spared volume "+r.prefix+"reused: used by container "+r.prefix+"reused",
		"-remote, is alive", "removed 2 volumes and 1 image; spared 2 containers, 3 volumes and 1 image",
	)
	r.wantLeft("container ryuk", "container reused", "volume reaped", "volume reused", "volume remote", "image remote")
	if len(r.volumesNamed(r.prefix+"lapsed-lease")) != 0 || len(r.volumesNamed(r.prefix+"remote-lease")) != 1 {
		t.Error("only the lapsed lease should have gone")
	}

	r.run("preclean", "--force", "--scope", "project").exits(0).shows("removed 1 volume and 1 image\n")
	r.wantLeft("container ryuk", "container reused", "volume reaped", "volume reused")
	r.run("preclean", "--force").exits(0).hides("spared")
	r.wantLeft()
}

func TestPrecleanWaitsForARyukThatIsStarting(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, "")
	r.makeVolume("first", r.label(), docker.SessionLabel+"="+r.prefix, "org.testcontainers.reap=true")
	r.run("preclean").exits(0).shows("spared volume " + r.prefix + "first: its session's Ryuk is starting")
	r.wantLeft("volume first")
}

// Not in parallel, since on podman such a network breaks the Docker client of every other test.
func TestPrecleanIsNotStoppedByAnInternalNetwork(t *testing.T) {
	r := newDockerRepo(t, taggedFile("shop_test.go")+"func TestNothing(t *testing.T) {}")
	r.tool("docker", "network", "create", "--internal", r.prefix+"mine").exits(0)
	defer func() { r.tool("docker", "network", "rm", r.prefix+"mine").exits(0) }()
	r.makeVolume("leftover", r.label())
	r.run("integration").exits(0).shows("preclean: removed 1 volume")
}

func TestPrecleanTakesLabelledImagesHoweverTheyWereMade(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, "")
	label := r.key + "=image"
	r.setenv("PLEXTEST_PRECLEAN_IMAGE_LABELS=" + label)
	// API 1.47 is that of Docker 27, which does not say where an image came from.
	for _, api := range []string{"", "1.47"} {
		if api != "" && versions.LessThanOrEqualTo(r.engine.APIVersion, api) {
			continue
		}
		r.setenv("DOCKER_API_VERSION="+api, "DOCKER_BUILDKIT=")
		base := r.importImage("imported", map[string]string{"file": ""}, "LABEL "+label)
		r.write("built/Dockerfile", "FROM "+base+"\nCOPY Dockerfile /built")
		r.userBuilds("built", "--tag", r.prefix+"built")
		r.write("legacy/Dockerfile", "FROM "+r.prefix+"built\nCOPY Dockerfile /legacy")
		r.setenv("DOCKER_BUILDKIT=0")
		r.userBuilds("legacy", "--tag", r.prefix+"legacy")
		r.run("preclean").exits(0).shows("removed 3 images").hides("spared")
		r.wantLabelled(label)
	}
}

func TestPrecleanRefusesAnEmptyLabel(t *testing.T) {
	t.Parallel()
	r := newRepo(t, "-- plextest.yaml --\npreclean:\n  labels: ['']\n")
	r.run("preclean", "--dry-run").exits(2).shows("plextest.yaml:2", "empty")
}
