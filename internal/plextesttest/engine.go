//go:build integration

package plextesttest

import (
	"archive/tar"
	"bytes"
	"context"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
)

// EngineShare is one test's part of the engine.
type EngineShare struct {
	test   *testing.T
	Engine *docker.Engine
	API    *client.Client
	Podman bool
	// prefix starts every name, and key is the name of every label.
	Prefix, Key string
	// sleeper is an image whose containers run until they are removed.
	Sleeper string
}

// NewRepo makes another project with the same label.
func (s *EngineShare) NewRepo(archive string) *DockerRepo {
	t := s.test
	t.Helper()
	kit, err := os.ReadFile(Testdata("docker/kit.txtar"))
	Must(t, err)
	leave, err := leaveBinary()
	Must(t, err)
	archive = strings.NewReplacer("{{prefix}}", s.Prefix, "{{key}}", s.Key).Replace(archive)
	r := &DockerRepo{Repo: NewRepo(t, string(kit)+archive), EngineShare: s, marks: t.TempDir()}
	// The label keeps this test's runs away from other tests' containers, so they can have the default scope.
	r.Env = slices.DeleteFunc(r.Env, func(pair string) bool { return pair == ownLeftoversOnly })
	r.Setenv(s.Engine.Env()...)
	r.Setenv("PLEXTEST_PRECLEAN_LABELS="+s.Label(), "TESTCONTAINERS_HOST_OVERRIDE=127.0.0.1",
		"LEAVE="+leave, "IMAGE="+s.Sleeper, "LABEL="+s.Label(), "PREFIX="+s.Prefix, "MARKS="+r.marks)
	// Whatever a killed or failing run leaves has to go too.
	project := cache.ProjectID(r.Dir)
	t.Cleanup(func() {
		s.removeLabelled(docker.ImageProjectLabel + "=" + project)
		for _, name := range s.VolumesNamed("plextest-" + project) {
			_, _ = s.API.VolumeRemove(context.Background(), name, client.VolumeRemoveOptions{})
		}
	})
	return r
}

func BusyboxProgram(t *testing.T) string {
	t.Helper()
	path, err := exec.LookPath("busybox")
	if err != nil {
		t.Fatalf("%v; install busybox-static", err)
	}
	data, err := os.ReadFile(path)
	Must(t, err)
	return string(data)
}

func (s *EngineShare) Label() string { return s.Key + "=leftover" }

func LabelMap(labels []string) map[string]string {
	pairs := map[string]string{}
	for _, label := range labels {
		name, value, _ := strings.Cut(label, "=")
		pairs[name] = value
	}
	return pairs
}

func (s *EngineShare) ImportImage(name string, files map[string]string, changes ...string) string {
	s.test.Helper()
	var layer bytes.Buffer
	archive := tar.NewWriter(&layer)
	// podman gives equal archives one id if they arrive in the same tick, and two tests would then share an image.
	Must(s.test, archive.WriteHeader(&tar.Header{Name: s.Prefix + name, Mode: 0o644}))
	for file, content := range files {
		Must(s.test, archive.WriteHeader(&tar.Header{Name: file, Mode: 0o755, Size: int64(len(content))}))
		_, _ = io.WriteString(archive, content)
	}
	Must(s.test, archive.Close())
	tag := s.Prefix + name + ":latest"
	progress, err := s.API.ImageImport(s.test.Context(), client.ImageImportSource{Source: &layer, SourceName: "-"}, tag,
		client.ImageImportOptions{Changes: changes})
	Must(s.test, err)
	defer progress.Close()
	_, err = io.Copy(io.Discard, progress)
	Must(s.test, err)
	return tag
}

func (s *EngineShare) StartContainer(name string, host container.HostConfig, labels ...string) string {
	s.test.Helper()
	offline := host.NetworkMode == ""
	if offline && s.Podman {
		host.NetworkMode = "none" // It ignores NetworkDisabled.
	}
	created, err := s.API.ContainerCreate(s.test.Context(), client.ContainerCreateOptions{
		Name: s.Prefix + name, HostConfig: &host,
		Config: &container.Config{Image: s.Sleeper, Labels: LabelMap(labels), NetworkDisabled: offline},
	})
	Must(s.test, err)
	_, err = s.API.ContainerStart(s.test.Context(), created.ID, client.ContainerStartOptions{})
	Must(s.test, err)
	return created.ID
}

func (s *EngineShare) MakeNetwork(name string, labels ...string) container.NetworkMode {
	s.test.Helper()
	// The Docker client cannot list podman's networks while one is internal.
	_, err := s.API.NetworkCreate(s.test.Context(), s.Prefix+name,
		client.NetworkCreateOptions{Labels: LabelMap(labels), Internal: !s.Podman})
	Must(s.test, err)
	return container.NetworkMode(s.Prefix + name)
}

// MakeVolume returns the binds that mount the volume.
func (s *EngineShare) MakeVolume(name string, labels ...string) []string {
	s.test.Helper()
	_, err := s.API.VolumeCreate(s.test.Context(),
		client.VolumeCreateOptions{Name: s.Prefix + name, Labels: LabelMap(labels)})
	Must(s.test, err)
	return []string{s.Prefix + name + ":/mounted"}
}

func (s *EngineShare) Inspect(id string) container.InspectResponse {
	s.test.Helper()
	inspected, err := s.API.ContainerInspect(context.Background(), id, client.ContainerInspectOptions{})
	Must(s.test, err)
	return inspected.Container
}

func (s *EngineShare) VolumesNamed(part string) (names []string) {
	s.test.Helper()
	options := client.VolumeListOptions{Filters: client.Filters{}.Add("name", part)}
	for _, volume := range listing(s.test, s.API.VolumeList, options).Items {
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
func listing[Options, Result any](
	t *testing.T, list func(context.Context, Options) (Result, error), options Options,
) Result {
	t.Helper()
	result, err := list(context.Background(), options)
	for tries := 0; err != nil && tries < 10; tries++ {
		time.Sleep(50 * time.Millisecond)
		result, err = list(context.Background(), options)
	}
	Must(t, err)
	return result
}

// list does not use plextest's own inventory, which is under test.
func (s *EngineShare) list(filter, value string) (found []engineThing) {
	s.test.Helper()
	ctx := context.Background()
	filters := client.Filters{}.Add(filter, value)
	containers := listing(s.test, s.API.ContainerList, client.ContainerListOptions{All: true, Filters: filters})
	for _, c := range containers.Items {
		found = append(found, engineThing{"container", c.Names[0][1:], func() error {
			_, err := s.API.ContainerRemove(ctx, c.ID, client.ContainerRemoveOptions{Force: true, RemoveVolumes: true})
			return err
		}})
	}
	networks := listing(s.test, s.API.NetworkList, client.NetworkListOptions{Filters: filters})
	for _, n := range networks.Items {
		name := n.Name
		if !strings.HasPrefix(name, s.Prefix) {
			name = "unnamed"
		}
		found = append(found, engineThing{"network", name, func() error {
			_, err := s.API.NetworkRemove(ctx, n.ID, client.NetworkRemoveOptions{})
			return err
		}})
	}
	volumes := listing(s.test, s.API.VolumeList, client.VolumeListOptions{Filters: filters})
	for _, v := range volumes.Items {
		found = append(found, engineThing{"volume", v.Name, func() error {
			_, err := s.API.VolumeRemove(ctx, v.Name, client.VolumeRemoveOptions{})
			return err
		}})
	}
	if filter == "name" {
		filters = client.Filters{}.Add("reference", value+"*")
	}
	images := listing(s.test, s.API.ImageList, client.ImageListOptions{Filters: filters})
	for _, image := range images.Items {
		name := strings.ReplaceAll(strings.Join(slices.Sorted(slices.Values(image.RepoTags)), " "), "docker.io/library/", "")
		if name == "" || strings.HasPrefix(name, "<none>") {
			name = "untagged"
		}
		found = append(found, engineThing{"image", strings.ReplaceAll(name, ":latest", ""), func() error {
			_, err := s.API.ImageRemove(ctx, image.ID, client.ImageRemoveOptions{Force: true, PruneChildren: true})
			return err
		}})
	}
	return found
}

// Things names what carries a label, as in "container db", in order.
func (s *EngineShare) Things(label string) (names []string) {
	s.test.Helper()
	for _, thing := range s.list("label", label) {
		names = append(names, thing.kind+" "+strings.ReplaceAll(thing.name, s.Prefix, ""))
	}
	slices.Sort(names)
	return names
}

// WantLeft checks everything that carries the preclean label.
func (s *EngineShare) WantLeft(want ...string) {
	s.test.Helper()
	s.WantLabelled(s.Label(), want...)
}

func (s *EngineShare) WantLabelled(label string, want ...string) {
	s.test.Helper()
	if got := s.Things(label); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		s.test.Fatalf("the engine has %q, want %q", got, want)
	}
}

func (s *EngineShare) removeLabelled(label string) {
	for _, thing := range s.list("label", label) {
		_ = thing.remove() // removeAll tries again, and reports.
	}
}

func (s *EngineShare) removeAll() {
	defer s.Engine.Close()
	s.removeLabelled(s.Key)
	for _, thing := range s.list("name", s.Prefix) {
		_ = thing.remove()
	}
	for _, thing := range append(s.list("label", s.Key), s.list("name", s.Prefix)...) {
		s.test.Errorf("the test leaves %s %s behind", thing.kind, thing.name)
	}
}
