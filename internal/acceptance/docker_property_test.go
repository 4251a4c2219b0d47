//go:build integration

package acceptance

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
	*dockerRepo
	random   *rand.Rand
	sessions map[owner]string
	all      []*member
}

func TestPrecleanOnRandomMixesTakesEveryLeftoverAndNothingElse(t *testing.T) {
	t.Parallel()
	for seed := *firstMix; seed < *firstMix+*mixes; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			m := &mix{dockerRepo: newDockerRepo(t, ""), random: rand.New(rand.NewPCG(seed, 0))}
			m.setenv("PLEXTEST_PRECLEAN_IMAGE_LABELS=" + m.key + "=image")
			live, err := docker.Begin(&cache.Cache{Dir: t.TempDir()}, t.TempDir())
			must(t, err)
			must(t, live.Announce(t.Context(), m.engine, config.Preclean{}))
			defer live.End(context.Background())
			parent := docker.ThisProcess()
			m.sessions = map[owner]string{
				ofDeadRun: "plextest-" + cache.ProjectID(m.dir) + "-dead-1",
				ofLiveRun: live.NewSession(),
				ofOldLive: fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "testcontainers-go:%d:%d", parent.PID, parent.Started))),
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
	labels := []string{m.label()}
	switch {
	case whose == ofBystander || whose == ofDeadRun && pick(m, true, false):
		labels = []string{m.key + "=other"}
	case kind == "images":
		labels = []string{m.key + "=image"}
	}
	if session := m.sessions[whose]; session != "" {
		labels = append(labels, docker.SessionLabel+"="+session)
	}
	return thing, labels
}

func (m *mix) fill() {
	networks, volumes, images := []*member{nil}, []*member{nil}, []*member{nil, nil, nil}
	for range 4 {
		network, labels := m.add("networks", pick(m, owners...))
		m.makeNetwork(network.name, labels...)
		volume, labels := m.add("volumes", pick(m, owners...))
		m.makeVolume(volume.name, labels...)
		image, labels := m.add("images", pick(m, owners...))
		changes := []string{`CMD ["/none"]`}
		for _, label := range labels {
			changes = append(changes, "LABEL "+label)
		}
		m.importImage(image.name, nil, changes...)
		networks, volumes = append(networks, network), append(volumes, volume)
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
	m.write("plextest.yaml", "images: [{name: "+m.prefix+ours.name+"}]")
	m.write("Dockerfile", "FROM scratch\nCOPY plextest.yaml /\nLABEL "+m.key+"="+pick(m, "image", "other"))
	m.run("images").exits(0)

	child, _ := m.add("images", ofBystander)
	m.write("child/Dockerfile", "FROM "+m.prefix+ours.name+"\nCOPY Dockerfile /")
	if pick(m, true, false) {
		m.userBuilds("child", "--tag", m.prefix+child.name)
	} else {
		child.name = m.userBuilds("child")
	}
	if pick(m, true, false) {
		saved, _ := m.add("images", ofBystander)
		m.tool("docker", "tag", m.prefix+ours.name, m.prefix+saved.name).exits(0)
	}
}

func (m *mix) addContainer(network, volume, image *member) {
	thing, labels := m.add("containers", pick(m, owners...))
	settings, host := container.Config{Image: m.sleeper, Labels: labelMap(labels)}, container.HostConfig{NetworkMode: "none"}
	if network != nil {
		host.NetworkMode, thing.uses = container.NetworkMode(m.prefix+network.name), append(thing.uses, network)
	}
	if volume != nil {
		host.Binds, thing.uses = []string{m.prefix + volume.name + ":/mounted"}, append(thing.uses, volume)
	}
	state := pick(m, "created", "running", "exited")
	if image != nil {
		settings.Image, state, thing.uses = m.prefix+image.name, "created", append(thing.uses, image)
	}
	ctx := m.t.Context()
	created, err := m.api.ContainerCreate(ctx, client.ContainerCreateOptions{Name: m.prefix + thing.name, Config: &settings, HostConfig: &host})
	must(m.t, err)
	if state != "created" {
		_, err = m.api.ContainerStart(ctx, created.ID, client.ContainerStartOptions{})
		must(m.t, err)
	}
	if thing.running = state == "running"; state == "exited" {
		_, err = m.api.ContainerStop(ctx, created.ID, client.ContainerStopOptions{Timeout: new(0)})
		must(m.t, err)
	}
}

// check runs a preclean, after which just the things of some owners are there, and what their containers use.
func (m *mix) check(stays func(owner) bool, command ...string) {
	m.t.Helper()
	used, protected := map[*member]bool{}, map[*member]bool{}
	for _, thing := range m.all {
		for _, other := range thing.uses {
			used[other] = used[other] || stays(thing.owner)
			protected[other] = protected[other] || stays(thing.owner) && thing.owner != ofBystander
		}
	}
	o, code := m.run(command...), 0
	m.t.Log(o.output)
	for _, thing := range m.all {
		name := thing.name
		if !strings.HasPrefix(name, "sha256:") {
			name = m.prefix + name
		}
		path := "/" + thing.kind + "/" + name
		if thing.kind == "containers" || thing.kind == "images" {
			path += "/json"
		}
		var found struct{ State struct{ Running bool } }
		err := m.engine.Get(m.t.Context(), "show it", path, nil, &found)
		if !errdefs.IsNotFound(err) {
			must(m.t, err)
		}
		if there, want := err == nil, stays(thing.owner) || used[thing]; there != want || there && found.State.Running != thing.running {
			m.t.Errorf("after %v, %s is there: %v, running: %v", command, thing.name, there, found.State.Running)
		}
		// Only a leftover that a bystander holds is a failure.
		if !stays(thing.owner) && used[thing] && !protected[thing] {
			code = 1
		}
	}
	o.exits(code)
}
