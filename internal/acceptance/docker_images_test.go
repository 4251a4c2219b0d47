//go:build integration

package acceptance

import (
	"cmp"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plextest/plextest/internal/cache"
	"github.com/plextest/plextest/internal/docker"
)

const imagesArchive = `
-- plextest.yaml --
images:
  - name: {{prefix}}app
    context: app
    target: wanted
    args: {BASE: {{prefix}}base, Greeting: hello there}
    labels: {Team: shop}
    tiers: [integration]
  - name: {{prefix}}base
    context: base
    dockerfile: build/base.Dockerfile
    tiers: [script]
  - name: {{prefix}}web
    context: web
    tiers: [e2e]
-- build/base.Dockerfile --
FROM scratch
COPY . /
-- base/.dockerignore --
secret
-- base/secret --
-- base/version --
1
-- app/Dockerfile --
ARG BASE
FROM $BASE AS wanted
ARG Greeting
RUN --mount=type=cache,id={{prefix}},target=/cache ["/busybox", "sh", "-c", "echo -n x >> /cache/builds; echo $Greeting $(/busybox cat /version /cache/builds) > /note"]
CMD ["/busybox", "sh", "-c", "[ ! -e /secret ] && /busybox cat /note"]
FROM wanted
CMD ["/busybox", "false"]
-- web/Dockerfile --
FROM scratch
COPY Dockerfile /
-- app_test.go --
//go:build integration

package shop

import (
	"os"
	"testing"

	"example.com/shop/kit"
)

func TestApp(t *testing.T) {
	kit.Mark("note", kit.Run(t, "docker", "run", "--rm", "--pull=never", "--network=none", os.Getenv("PREFIX")+"app"))
}
`

func (r *dockerRepo) wantBuilt(want ...string) {
	r.t.Helper()
	r.wantLabelled(docker.ImageProjectLabel+"="+cache.ProjectID(r.dir), want...)
}

func (r *dockerRepo) imageID(name string) string {
	r.t.Helper()
	image, err := r.api.ImageInspect(r.t.Context(), r.prefix+name)
	must(r.t, err)
	return image.ID
}

func TestImagesAreBuiltKeptWarmReplacedAndRemoved(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, imagesArchive)
	r.write("base/busybox", "#!") // Makes the file executable.
	r.write("base/busybox", busyboxProgram(t))

	r.run("integration").exits(0).shows("ok    image "+r.prefix+"base  ", "ok    image "+r.prefix+"app  ")
	r.wantBuilt("image app", "image base")
	if note := r.marked("note"); note != "hello there 1 x" {
		t.Errorf("the first build printed %q", note)
	}
	r.tool("docker", "inspect", "--format", "{{.Config.Labels.Team}}", r.prefix+"app").exits(0).shows("shop")

	first := r.imageID("app")
	r.run("images", "--tier", "e2e").exits(0).hides("app")
	r.run("integration").exits(0).shows("preclean: removed nothing")
	// podman applies a build's labels in a random order, and so can miss its cache for that last step.
	if r.wantBuilt("image app", "image base", "image web"); r.imageID("app") != first && !r.podman {
		t.Error("an unchanged image was built anew")
	}

	r.write("base/version", "2")
	r.run("images", r.prefix+"app").exits(0).hides("web")
	r.wantBuilt("image app", "image base", "image web")
	r.tool("docker", "run", "--rm", "--pull=never", "--network=none", r.prefix+"app").exits(0).shows("hello there 2xx")

	r.tool("docker", "tag", r.prefix+"web", r.prefix+"saved").exits(0)
	r.run("preclean").exits(0).shows("removed 3 images", "built by plextest for this project")
	r.run("preclean", "--force").exits(0).shows("spared image " + r.prefix + "saved")
	r.wantBuilt("image saved")

	r.run("images", r.prefix+"ap:latest").exits(2).shows(`did you mean "` + r.prefix + `app:latest"`)
}

func TestAUsersUntaggedImageSurvivesARebuild(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, `
-- plextest.yaml --
images: [{name: {{prefix}}app, context: app}]
-- app/Dockerfile --
FROM scratch
COPY . /
-- mine/Dockerfile --
FROM {{prefix}}app
COPY Dockerfile /mine
`)
	r.run("images").exits(0)
	mine := r.userBuilds("mine")
	r.write("app/version", "2")
	r.run("images").exits(0)
	r.run("preclean", "--force").exits(0).shows("removed image "+r.prefix+"app", "no record of building it")
	r.tool("docker", "rmi", mine).exits(0)
	r.run("preclean").exits(0)
	r.wantBuilt()
}

func TestIndependentImagesBuildAtOnce(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, `
-- plextest.yaml --
images: [{name: {{prefix}}a}, {name: {{prefix}}b}]
-- Dockerfile --
FROM scratch
COPY Dockerfile /
-- bin/docker --
#!/bin/sh
# Holds each build back until both have been started.
if [ "$2" != --help ]; then
	touch "$MARKS/$$"
	until [ "$(ls "$MARKS" | wc -l)" -eq 2 ]; do sleep 0.05; done
fi
exec "$REAL_DOCKER" "$@"
`)
	r.useDockerWrapper()
	r.run("images").exits(0)
	r.wantBuilt("image a", "image b")
}

// useDockerWrapper leaves bin/docker as the only docker on PATH, with a few tools for it.
func (r *dockerRepo) useDockerWrapper() {
	r.t.Helper()
	for _, name := range []string{"docker", "touch", "ls", "wc", "sleep"} {
		path, err := exec.LookPath(name)
		must(r.t, err)
		if name == "docker" {
			// In the full tests, the docker on PATH is itself a wrapper that reads this variable.
			r.setenv("REAL_DOCKER=" + cmp.Or(os.Getenv("REAL_DOCKER"), path))
		} else {
			must(r.t, os.Symlink(path, r.path(filepath.Join("bin", name))))
		}
	}
	r.setenv("PATH=" + r.path("bin"))
}

func TestFailedBuildShowsItsLogAndFailsTheTier(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, imagesArchive)
	r.write("build/base.Dockerfile", "FROM "+r.sleeper+"\n"+`RUN ["/busybox", "sh", "-c", "echo the answer is $((6*7)); exit 9"]`)
	o, run := r.runJSON("integration")
	o.exits(1).shows("image "+r.prefix+"base did not build", "the answer is 42", "app was not built, since it needs")
	wantVerdicts(t, run, "TestApp=not_run")
	r.run("images").exits(1).shows("the answer is 42", "ok    image "+r.prefix+"web")
	r.wantBuilt("image web")
}

func TestWithoutBuildKit(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, imagesArchive+`
-- bin/docker --
#!/bin/sh
# A docker that lacks the buildx plugin.
[ "$DOCKER_BUILDKIT" != 1 ] || exit 1
exec "$REAL_DOCKER" "$@"
`)
	r.useDockerWrapper()
	if r.podman {
		// podman serves cache mounts without BuildKit, and fails a later docker that would use it.
		r.write("base/busybox", "#!")
		r.write("base/busybox", busyboxProgram(t))
		r.setenv("PATH=" + r.path("bin") + string(os.PathListSeparator) + os.Getenv("PATH"))
		r.run("images").exits(0).hides("images: building with")
		return
	}
	r.run("images").exits(1).shows("building without BuildKit", "it needs BuildKit; install the docker buildx plugin")
	r.write("base/version", "2")
	r.run("images", r.prefix+"base", r.prefix+"web").exits(0)

	r.setenv("PATH=" + r.path("bin") + string(os.PathListSeparator) + os.Getenv("PATH"))
	if o := r.run("images", r.prefix+"web").exits(0); !strings.Contains(o.output, "images: building with /") {
		t.Errorf("a later docker with BuildKit was not used:\n%s", o.output)
	}
	r.run("preclean").exits(0)
	r.wantBuilt()

	r.setenv("PATH=" + t.TempDir())
	r.run("images").exits(3).shows("install the Docker CLI")
}
