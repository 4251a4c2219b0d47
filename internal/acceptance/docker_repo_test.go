//go:build integration

package acceptance

import (
	"archive/tar"
	"bytes"
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
)

// dockerRepo is a repository on the real engine. Its preclean label is its
// test's own, since other runs share the engine.
type dockerRepo struct {
	*repo
	*engineShare
	marks string
}

// engineShare is one test's part of the engine.
type engineShare struct {
	test   *testing.T
	engine *docker.Engine
	api    *client.Client
	podman bool
	// prefix starts every name, and key is the name of every label.
	prefix, key string
	// sleeper is an image whose containers run until they are removed.
	sleeper string
}

var leaveBinary = sync.OnceValues(func() (string, error) {
	path := filepath.Join(filepath.Dir(binary), "leave")
	build := exec.Command("go", "build", "-ldflags=-s -w", "-buildvcs=false", "-o", path, ".")
	build.Dir, build.Env = "testdata/docker/leave", append(os.Environ(), "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
})

// newDockerRepo also puts bystanders on the engine, and checks at the end of the
// test that they have survived.
func newDockerRepo(t *testing.T, archive string) *dockerRepo {
	t.Helper()
	engine, err := docker.Require(t.Context(), os.Environ())
	must(t, err)
	id := strings.ToLower(rand.Text()[:8])
	s := &engineShare{test: t, engine: engine, api: engine.Client, prefix: "pt" + id + "-", key: "plextest.acceptance." + id}
	t.Cleanup(s.removeAll)
	identity, err := engine.Identify(t.Context())
	must(t, err)
	s.podman = identity.Podman
	s.sleeper = s.importImage("sleeper", map[string]string{"busybox": busyboxProgram(t)}, `CMD ["/busybox", "sleep", "600"]`, "VOLUME /data")

	nearMiss := s.key + "=bystander"
	s.importImage("bystander", map[string]string{"file": ""}, "LABEL "+nearMiss)
	s.makeNetwork("bystander", nearMiss)
	s.makeVolume("bystander", nearMiss)
	bystander := s.startContainer("bystander", container.HostConfig{}, nearMiss)
	t.Cleanup(func() {
		if got := s.things(nearMiss); len(got) != 4 {
			t.Errorf("of the four bystanders, only these are left: %q", got)
		}
		if !s.inspect(bystander).State.Running {
			t.Error("the bystander was stopped")
		}
	})
	return s.newRepo(archive)
}

// newRepo makes another project with the same label.
func (s *engineShare) newRepo(archive string) *dockerRepo {
	t := s.test
	t.Helper()
	kit, err := os.ReadFile("testdata/docker/kit.txtar")
	must(t, err)
	leave, err := leaveBinary()
	must(t, err)
	archive = strings.NewReplacer("{{prefix}}", s.prefix, "{{key}}", s.key).Replace(archive)
	r := &dockerRepo{repo: newRepo(t, string(kit)+archive), engineShare: s, marks: t.TempDir()}
	r.setenv(s.engine.Env()...)
	r.setenv("PLEXTEST_PRECLEAN_LABELS="+s.label(), "TESTCONTAINERS_HOST_OVERRIDE=127.0.0.1",
		"LEAVE="+leave, "IMAGE="+s.sleeper, "LABEL="+s.label(), "PREFIX="+s.prefix, "MARKS="+r.marks)
	// Whatever a killed or failing run leaves has to go too.
	project := cache.ProjectID(r.dir)
	t.Cleanup(func() {
		s.removeLabelled(docker.ImageProjectLabel + "=" + project)
		for _, name := range s.volumesNamed("plextest-" + project) {
			_, _ = s.api.VolumeRemove(context.Background(), name, client.VolumeRemoveOptions{})
		}
	})
	return r
}

func busyboxProgram(t *testing.T) string {
	t.Helper()
	path, err := exec.LookPath("busybox")
	if err != nil {
		t.Fatalf("%v; install busybox-static", err)
	}
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func (r *dockerRepo) markPath(name string) string { return filepath.Join(r.marks, name) }

func (r *dockerRepo) mark(name string) { must(r.t, os.WriteFile(r.markPath(name), nil, 0o666)) }

func (r *dockerRepo) marked(name string) string {
	r.t.Helper()
	text, err := os.ReadFile(r.markPath(name))
	must(r.t, err)
	return string(text)
}

// leases returns the volumes by which the project's runs say that they are alive.
func (r *dockerRepo) leases() []string { return r.volumesNamed("plextest-" + cache.ProjectID(r.dir)) }

func (s *engineShare) label() string { return s.key + "=leftover" }

func labelMap(labels []string) map[string]string {
	pairs := map[string]string{}
	for _, label := range labels {
		name, value, _ := strings.Cut(label, "=")
		pairs[name] = value
	}
	return pairs
}

func (s *engineShare) importImage(name string, files map[string]string, changes ...string) string {
	s.test.Helper()
	var layer bytes.Buffer
	archive := tar.NewWriter(&layer)
	// podman gives equal archives one id if they arrive in the same tick, and two tests would then share an image.
	must(s.test, archive.WriteHeader(&tar.Header{Name: s.prefix + name, Mode: 0o644}))
	for file, content := range files {
		must(s.test, archive.WriteHeader(&tar.Header{Name: file, Mode: 0o755, Size: int64(len(content))}))
		_, _ = io.WriteString(archive, content)
	}
	must(s.test, archive.Close())
	tag := s.prefix + name + ":latest"
	progress, err := s.api.ImageImport(s.test.Context(), client.ImageImportSource{Source: &layer, SourceName: "-"}, tag,
		client.ImageImportOptions{Changes: changes})
	must(s.test, err)
	defer progress.Close()
	_, err = io.Copy(io.Discard, progress)
	must(s.test, err)
	return tag
}

// userBuilds builds a folder as a user would, and returns the image's id.
func (r *dockerRepo) userBuilds(dir string, flags ...string) string {
	r.t.Helper()
	r.tool("docker", slices.Concat([]string{"build", "--iidfile", r.path("iid"), dir}, flags)...).exits(0)
	return "sha256:" + strings.TrimPrefix(strings.TrimSpace(r.read("iid")), "sha256:")
}

func (s *engineShare) startContainer(name string, host container.HostConfig, labels ...string) string {
	s.test.Helper()
	offline := host.NetworkMode == ""
	if offline && s.podman {
		host.NetworkMode = "none" // It ignores NetworkDisabled.
	}
	created, err := s.api.ContainerCreate(s.test.Context(), client.ContainerCreateOptions{
		Name: s.prefix + name, HostConfig: &host,
		Config: &container.Config{Image: s.sleeper, Labels: labelMap(labels), NetworkDisabled: offline},
	})
	must(s.test, err)
	_, err = s.api.ContainerStart(s.test.Context(), created.ID, client.ContainerStartOptions{})
	must(s.test, err)
	return created.ID
}

func (s *engineShare) makeNetwork(name string, labels ...string) container.NetworkMode {
	s.test.Helper()
	// The Docker client cannot list podman's networks while one is internal.
	_, err := s.api.NetworkCreate(s.test.Context(), s.prefix+name, client.NetworkCreateOptions{Labels: labelMap(labels), Internal: !s.podman})
	must(s.test, err)
	return container.NetworkMode(s.prefix + name)
}

// makeVolume returns the binds that mount the volume.
func (s *engineShare) makeVolume(name string, labels ...string) []string {
	s.test.Helper()
	_, err := s.api.VolumeCreate(s.test.Context(), client.VolumeCreateOptions{Name: s.prefix + name, Labels: labelMap(labels)})
	must(s.test, err)
	return []string{s.prefix + name + ":/mounted"}
}

func (s *engineShare) inspect(id string) container.InspectResponse {
	s.test.Helper()
	inspected, err := s.api.ContainerInspect(context.Background(), id, client.ContainerInspectOptions{})
	must(s.test, err)
	return inspected.Container
}

func (s *engineShare) volumesNamed(part string) (names []string) {
	s.test.Helper()
	for _, volume := range listing(s.test, s.api.VolumeList, client.VolumeListOptions{Filters: client.Filters{}.Add("name", part)}).Items {
		names = append(names, volume.Name)
	}
	return names
}

// engineThing is something on the engine, with the means to remove it by force.
type engineThing struct {
	kind, name string
	remove     func() error
}

// listing asks again after an error, since podman can fail any listing during which
// another test's container ends or its image goes.
func listing[Options, Result any](t *testing.T, list func(context.Context, Options) (Result, error), options Options) Result {
	t.Helper()
	result, err := list(context.Background(), options)
	for tries := 0; err != nil && tries < 10; tries++ {
		time.Sleep(50 * time.Millisecond)
		result, err = list(context.Background(), options)
	}
	must(t, err)
	return result
}

// list does not use plextest's own inventory, which is under test.
func (s *engineShare) list(filter, value string) (found []engineThing) {
	s.test.Helper()
	ctx, filters := context.Background(), client.Filters{}.Add(filter, value)
	containers := listing(s.test, s.api.ContainerList, client.ContainerListOptions{All: true, Filters: filters})
	for _, c := range containers.Items {
		found = append(found, engineThing{"container", c.Names[0][1:], func() error {
			_, err := s.api.ContainerRemove(ctx, c.ID, client.ContainerRemoveOptions{Force: true, RemoveVolumes: true})
			return err
		}})
	}
	networks := listing(s.test, s.api.NetworkList, client.NetworkListOptions{Filters: filters})
	for _, n := range networks.Items {
		name := n.Name
		if !strings.HasPrefix(name, s.prefix) {
			name = "unnamed"
		}
		found = append(found, engineThing{"network", name, func() error {
			_, err := s.api.NetworkRemove(ctx, n.ID, client.NetworkRemoveOptions{})
			return err
		}})
	}
	volumes := listing(s.test, s.api.VolumeList, client.VolumeListOptions{Filters: filters})
	for _, v := range volumes.Items {
		found = append(found, engineThing{"volume", v.Name, func() error {
			_, err := s.api.VolumeRemove(ctx, v.Name, client.VolumeRemoveOptions{})
			return err
		}})
	}
	if filter == "name" {
		filters = client.Filters{}.Add("reference", value+"*")
	}
	images := listing(s.test, s.api.ImageList, client.ImageListOptions{Filters: filters})
	for _, image := range images.Items {
		name := strings.ReplaceAll(strings.Join(slices.Sorted(slices.Values(image.RepoTags)), " "), "docker.io/library/", "")
		if name == "" || strings.HasPrefix(name, "<none>") {
			name = "untagged"
		}
		found = append(found, engineThing{"image", strings.ReplaceAll(name, ":latest", ""), func() error {
			_, err := s.api.ImageRemove(ctx, image.ID, client.ImageRemoveOptions{Force: true, PruneChildren: true})
			return err
		}})
	}
	return found
}

// things names what carries a label, as in "container db", in order.
func (s *engineShare) things(label string) (names []string) {
	s.test.Helper()
	for _, thing := range s.list("label", label) {
		names = append(names, thing.kind+" "+strings.ReplaceAll(thing.name, s.prefix, ""))
	}
	slices.Sort(names)
	return names
}

// wantLeft checks everything that carries the preclean label.
func (s *engineShare) wantLeft(want ...string) {
	s.test.Helper()
	s.wantLabelled(s.label(), want...)
}

func (s *engineShare) wantLabelled(label string, want ...string) {
	s.test.Helper()
	if got := s.things(label); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		s.test.Fatalf("the engine has %q, want %q", got, want)
	}
}

func (s *engineShare) removeLabelled(label string) {
	for _, thing := range s.list("label", label) {
		_ = thing.remove() // removeAll tries again, and reports.
	}
}

func (s *engineShare) removeAll() {
	defer s.engine.Close()
	s.removeLabelled(s.key)
	for _, thing := range s.list("name", s.prefix) {
		_ = thing.remove()
	}
	for _, thing := range append(s.list("label", s.key), s.list("name", s.prefix)...) {
		s.test.Errorf("the test leaves %s %s behind", thing.kind, thing.name)
	}
}
