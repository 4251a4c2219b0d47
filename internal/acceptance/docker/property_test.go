//go:build integration

package docker

import (
	"context"
	"crypto/sha256"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/containerd/errdefs"
	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	. "github.com/plextest/plextest/internal/plextesttest"
)

var (
	firstMix = flag.Uint64("mix.seed", 1, "the seed of the first random mix on the engine")
	mixes    = flag.Uint64("mix.count", 2, "how many mixes to try")
)

// owner is whose a thing in a mix is.
type owner string

const (
	ofDeadRun   owner = "dead"
	ofNobody    owner = "labelled"
	ofLiveRun   owner = "live"
	ofOldLive   owner = "oldlive"
	ofBystander owner = "bystander"
)

var owners = []owner{ofDeadRun, ofNobody, ofLiveRun, ofOldLive, ofBystander}

// member is one thing in a mix.
type member struct {
	// kind is its word in the engine's API, such as networks.
	kind, name string
	owner      owner
	running    bool
	uses       []*member
}

type mix struct {
	*DockerRepo
	random   *rand.Rand
	sessions map[owner]string
	all      []*member
}

func TestPrecleanOnRandomMixesTakesEveryLeftoverAndNothingElse(t *testing.T) {
	t.Parallel()
	for seed := *firstMix; seed < *firstMix+*mixes; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := &mix{DockerRepo: NewDockerRepo(t, ""), random: rand.New(rand.NewPCG(seed, 0))}
			m.Setenv("PLEXTEST_PRECLEAN_IMAGE_LABELS=" + m.Key + "=image")
			live, err := docker.Begin(&cache.Cache{Dir: t.TempDir()}, t.TempDir())
			Must(t, err)
			Must(t, live.Announce(t.Context(), m.Engine, config.Preclean{}))
			defer live.End(context.Background())
			parent := docker.ThisProcess()
			m.sessions = map[owner]string{
				ofDeadRun: "plextest-" + cache.ProjectID(m.Dir) + "-dead-1",
				ofLiveRun: live.NewSession(),
				ofOldLive: fmt.Sprintf("%x",
					sha256.Sum256(fmt.Appendf(nil, "testcontainers-go:%d:%d", parent.PID, parent.Started))),
			}
			m.fill()

			m.check(func(o owner) bool { return o != ofDeadRun && o != ofNobody }, "preclean")
			m.check(func(o owner) bool { return o == ofBystander }, "preclean", "--force")
		})
	}
}

func pick[T any](m *mix, from ...T) T { return from[m.random.IntN(len(from))] }

// add notes a thing, and returns it with the labels that its owner would give it.
func (m *mix) add(kind string, whose owner) (*member, []string) {
	thing := &member{kind: kind, name: fmt.Sprintf("%s-%s%d", whose, kind[:3], len(m.all)), owner: whose}
	m.all = append(m.all, thing)
	labels := []string{m.Label()}
	switch {
	case whose == ofBystander || (whose == ofDeadRun && pick(m, true, false)):
		labels = []string{m.Key + "=other"}
	case kind == "images":
		labels = []string{m.Key + "=image"}
	}
	if session := m.sessions[whose]; session != "" {
		labels = append(labels, docker.SessionLabel+"="+session)
	}
	return thing, labels
}

func (m *mix) fill() {
	networks := []*member{nil}
	volumes := []*member{nil}
	images := []*member{nil, nil, nil}
	for range 4 {
		network, labels := m.add("networks", pick(m, owners...))
		m.MakeNetwork(network.name, labels...)
		volume, labels := m.add("volumes", pick(m, owners...))
		m.MakeVolume(volume.name, labels...)
		image, labels := m.add("images", pick(m, owners...))
		changes := []string{`CMD ["/none"]`}
		for _, label := range labels {
			changes = append(changes, "LABEL "+label)
		}
		m.ImportImage(image.name, nil, changes...)
		networks = append(networks, network)
		volumes = append(volumes, volume)
		// A container would inherit its image's session.
		if m.sessions[image.owner] == "" {
			images = append(images, image)
		}
	}
	m.addBuiltImages()
	for range 7 {
		m.addContainer(pick(m, networks...), pick(m, volumes...), pick(m, images...))
	}
}

// addBuiltImages has plextest build one, and a user build on it and perhaps tag it.
func (m *mix) addBuiltImages() {
	ours, _ := m.add("images", ofDeadRun)
	m.Write("plextest.yaml", "images: [{name: "+m.Prefix+ours.name+"}]")
	m.Write("Dockerfile", "FROM scratch\nCOPY plextest.yaml /\nLABEL "+m.Key+"="+pick(m, "image", "other"))
	m.Run("images").Exits(0)

	child, _ := m.add("images", ofBystander)
	m.Write("child/Dockerfile", "FROM "+m.Prefix+ours.name+"\nCOPY Dockerfile /")
	if pick(m, true, false) {
		m.UserBuilds("child", "--tag", m.Prefix+child.name)
	} else {
		child.name = m.UserBuilds("child")
	}
	if pick(m, true, false) {
		saved, _ := m.add("images", ofBystander)
		m.Tool("docker", "tag", m.Prefix+ours.name, m.Prefix+saved.name).Exits(0)
	}
}

func (m *mix) addContainer(network, volume, image *member) {
	thing, labels := m.add("containers", pick(m, owners...))
	settings := container.Config{Image: m.Sleeper, Labels: LabelMap(labels)}
	host := container.HostConfig{NetworkMode: "none"}
	if network != nil {
		host.NetworkMode = container.NetworkMode(m.Prefix + network.name)
		thing.uses = append(thing.uses, network)
	}
	if volume != nil {
		host.Binds = []string{m.Prefix + volume.name + ":/mounted"}
		thing.uses = append(thing.uses, volume)
	}
	state := pick(m, "created", "running", "exited")
	if image != nil {
		settings.Image = m.Prefix + image.name
		state = "created"
		thing.uses = append(thing.uses, image)
	}
	ctx := m.T.Context()
	created, err := m.API.ContainerCreate(ctx,
		client.ContainerCreateOptions{Name: m.Prefix + thing.name, Config: &settings, HostConfig: &host})
	Must(m.T, err)
	if state != "created" {
		_, err = m.API.ContainerStart(ctx, created.ID, client.ContainerStartOptions{})
		Must(m.T, err)
	}
	thing.running = state == "running"
	if state == "exited" {
		_, err = m.API.ContainerStop(ctx, created.ID, client.ContainerStopOptions{Timeout: new(0)})
		Must(m.T, err)
	}
}

// check runs a preclean, after which just the things of some owners are there, and what their containers use.
func (m *mix) check(stays func(owner) bool, command ...string) {
	m.T.Helper()
	used := map[*member]bool{}
	protected := map[*member]bool{}
	for _, thing := range m.all {
		for _, other := range thing.uses {
			used[other] = used[other] || stays(thing.owner)
			protected[other] = protected[other] || (stays(thing.owner) && thing.owner != ofBystander)
		}
	}
	o := m.Run(command...)
	code := 0
	m.T.Log(o.Output)
	for _, thing := range m.all {
		name := thing.name
		if !strings.HasPrefix(name, "sha256:") {
			name = m.Prefix + name
		}
		path := "/" + thing.kind + "/" + name
		if thing.kind == "containers" || thing.kind == "images" {
			path += "/json"
		}
		var found struct{ State struct{ Running bool } }
		err := m.Engine.Get(m.T.Context(), "show it", path, nil, &found)
		if !errdefs.IsNotFound(err) {
			Must(m.T, err)
		}
		there := err == nil
		want := stays(thing.owner) || used[thing]
		if there != want || (there && found.State.Running != thing.running) {
			m.T.Errorf("after %v, %s is there: %v, running: %v", command, thing.name, there, found.State.Running)
		}
		// Only a leftover that a bystander holds is a failure.
		if !stays(thing.owner) && used[thing] && !protected[thing] {
			code = 1
		}
	}
	o.Exits(code)
}
