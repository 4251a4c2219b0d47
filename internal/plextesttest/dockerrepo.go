//go:build integration

package plextesttest

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/moby/moby/api/types/container"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
)

var WaitingTests = TaggedFile("shop_test.go") + `
func TestWaits(t *testing.T) {
	kit.Mark("host", os.Getenv("DOCKER_HOST"))
	held := kit.Marked("hold")
	if kit.Mark("started", ""); held {
		kit.Await("go")
	}
}

func TestLater(t *testing.T) {}
`

func (r *DockerRepo) WantBuilt(want ...string) {
	r.T.Helper()
	r.WantLabelled(docker.ImageProjectLabel+"="+cache.ProjectID(r.Dir), want...)
}

// UseDockerWrapper leaves bin/docker as the only docker on PATH, with a few tools for it.
func (r *DockerRepo) UseDockerWrapper() {
	r.T.Helper()
	for _, name := range []string{"docker", "touch", "ls", "wc", "sleep"} {
		path, err := exec.LookPath(name)
		Must(r.T, err)
		if name == "docker" {
			// In the full tests, the docker on PATH is itself a wrapper that reads this variable.
			r.Setenv("REAL_DOCKER=" + cmp.Or(os.Getenv("REAL_DOCKER"), path))
		} else {
			Must(r.T, os.Symlink(path, r.Path(filepath.Join("bin", name))))
		}
	}
	r.Setenv("PATH=" + r.Path("bin"))
}

// DockerRepo is a repository on the real engine. Its preclean label is its
// test's own, since other runs share the engine.
type DockerRepo struct {
	*Repo
	*EngineShare
	marks string
}

var leaveBinary = sync.OnceValues(func() (string, error) {
	path := filepath.Join(scratch, "leave")
	build := exec.Command("go", "build", "-ldflags=-s -w", "-buildvcs=false", "-o", path, ".")
	build.Dir = Testdata("docker/leave")
	build.Env = append(os.Environ(), "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, out)
	}
	return path, nil
})

// NewDockerRepo also puts bystanders on the engine, and checks at the end of the
// test that they have survived.
func NewDockerRepo(t *testing.T, archive string) *DockerRepo {
	t.Helper()
	engine, err := docker.Require(t.Context(), os.Environ())
	Must(t, err)
	id := strings.ToLower(rand.Text()[:8])
	s := &EngineShare{
		test:   t,
		Engine: engine,
		API:    engine.Client,
		Prefix: "pt" + id + "-",
		Key:    "plextest.acceptance." + id,
	}
	t.Cleanup(s.removeAll)
	identity, err := engine.Identify(t.Context())
	Must(t, err)
	s.Podman = identity.Podman
	s.Sleeper = s.ImportImage("sleeper", map[string]string{"busybox": BusyboxProgram(t)},
		`CMD ["/busybox", "sleep", "600"]`, "VOLUME /data")

	nearMiss := s.Key + "=bystander"
	s.ImportImage("bystander", map[string]string{"file": ""}, "LABEL "+nearMiss)
	s.MakeNetwork("bystander", nearMiss)
	s.MakeVolume("bystander", nearMiss)
	bystander := s.StartContainer("bystander", container.HostConfig{}, nearMiss)
	t.Cleanup(func() {
		if got := s.Things(nearMiss); len(got) != 4 {
			t.Errorf("of the four bystanders, only these are left: %q", got)
		}
		if !s.Inspect(bystander).State.Running {
			t.Error("the bystander was stopped")
		}
	})
	return s.NewRepo(archive)
}

func (r *DockerRepo) MarkPath(name string) string { return filepath.Join(r.marks, name) }

func (r *DockerRepo) Mark(name string) { Must(r.T, os.WriteFile(r.MarkPath(name), nil, 0o666)) }

func (r *DockerRepo) Marked(name string) string {
	r.T.Helper()
	text, err := os.ReadFile(r.MarkPath(name))
	Must(r.T, err)
	return string(text)
}

// Leases returns the volumes by which the project's runs say that they are alive.
func (r *DockerRepo) Leases() []string { return r.VolumesNamed("plextest-" + cache.ProjectID(r.Dir)) }

// UserBuilds builds a directory as a user would, and returns the image's id.
func (r *DockerRepo) UserBuilds(dir string, flags ...string) string {
	r.T.Helper()
	r.Tool("docker", slices.Concat([]string{"build", "--iidfile", r.Path("iid"), dir}, flags)...).Exits(0)
	return "sha256:" + strings.TrimPrefix(strings.TrimSpace(r.Read("iid")), "sha256:")
}

// TaggedFile starts a fixture's test file.
func TaggedFile(name string) string {
	return "\n-- " + name + " --\n" + `//go:build integration

package shop

import (
	"os"
	"testing"

	"example.com/shop/kit"
)

var _, _ = os.Getenv, kit.Mark
`
}

func (r *DockerRepo) StartHeld(args ...string) *Process {
	r.T.Helper()
	r.Mark("hold")
	_ = os.Remove(r.MarkPath("started"))
	p := r.Start(args...)
	p.AwaitFile(r.MarkPath("started"))
	Must(r.T, os.Remove(r.MarkPath("hold")))
	return p
}

// WantClean also covers the named volume, which has only testcontainers' labels.
func (r *DockerRepo) WantClean() {
	r.T.Helper()
	r.WantLeft()
	if volumes := append(r.Leases(), r.VolumesNamed(r.Prefix+"db")...); len(volumes) > 0 {
		r.T.Fatalf("these volumes are left: %q", volumes)
	}
}
