//go:build integration

package docker

import (
	"os"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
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
RUN --mount=type=cache,id={{prefix}},target=/cache ["/busybox", "sh", "-c", \
  "echo -n x >> /cache/builds; echo $Greeting $(/busybox cat /version /cache/builds) > /note"]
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

func imageID(r *DockerRepo, name string) string {
	r.T.Helper()
	image, err := r.API.ImageInspect(r.T.Context(), r.Prefix+name)
	Must(r.T, err)
	return image.ID
}

func TestImagesAreBuiltKeptWarmReplacedAndRemoved(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, imagesArchive)
	r.Write("base/busybox", "#!") // Makes the file executable.
	r.Write("base/busybox", BusyboxProgram(t))

	r.Run("integration").Exits(0).Shows("ok    image "+r.Prefix+"base  ", "ok    image "+r.Prefix+"app  ")
	r.WantBuilt("image app", "image base")
	if note := r.Marked("note"); note != "hello there 1 x" {
		t.Errorf("the first build printed %q", note)
	}
	r.Tool("docker", "inspect", "--format", "{{.Config.Labels.Team}}", r.Prefix+"app").Exits(0).Shows("shop")

	first := imageID(r, "app")
	r.Run("images", "--tier", "e2e").Exits(0).Hides("app")
	r.Run("integration").Exits(0).Shows("preclean: removed nothing")
	// podman applies a build's labels in a random order, and so can miss its cache for that last step.
	r.WantBuilt("image app", "image base", "image web")
	if imageID(r, "app") != first && !r.Podman {
		t.Error("an unchanged image was built anew")
	}

	r.Write("base/version", "2")
	r.Run("images", r.Prefix+"app").Exits(0).Hides("web")
	r.WantBuilt("image app", "image base", "image web")
	r.Tool("docker", "run", "--rm", "--pull=never", "--network=none", r.Prefix+"app").Exits(0).Shows("hello there 2xx")

	r.Tool("docker", "tag", r.Prefix+"web", r.Prefix+"saved").Exits(0)
	r.Run("preclean").Exits(0).Shows("removed 3 images", "built by plextest for this project")
	r.Run("preclean", "--force").Exits(0).Shows("spared image " + r.Prefix + "saved")
	r.WantBuilt("image saved")

	r.Run("images", r.Prefix+"ap:latest").Exits(2).Shows(`did you mean "` + r.Prefix + `app:latest"`)
}

func TestAUsersUntaggedImageSurvivesARebuild(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, `
-- plextest.yaml --
images: [{name: {{prefix}}app, context: app}]
-- app/Dockerfile --
FROM scratch
COPY . /
-- mine/Dockerfile --
FROM {{prefix}}app
COPY Dockerfile /mine
`)
	r.Run("images").Exits(0)
	mine := r.UserBuilds("mine")
	r.Write("app/version", "2")
	r.Run("images").Exits(0)
	r.Run("preclean", "--force").Exits(0).Shows("removed image "+r.Prefix+"app", "no record of building it")
	r.Tool("docker", "rmi", mine).Exits(0)
	r.Run("preclean").Exits(0)
	r.WantBuilt()
}

func TestFailedBuildShowsItsLogAndFailsTheTier(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, imagesArchive)
	r.Write("build/base.Dockerfile",
		"FROM "+r.Sleeper+"\n"+`RUN ["/busybox", "sh", "-c", "echo the answer is $((6*7)); exit 9"]`)
	o, run := r.RunJSON("integration")
	o.Exits(1).Shows("image "+r.Prefix+"base did not build", "the answer is 42", "app was not built, since it needs")
	WantVerdicts(t, run, "TestApp=not_run")
	r.Run("images").Exits(1).Shows("the answer is 42", "ok    image "+r.Prefix+"web")
	r.WantBuilt("image web")
}

func TestWithoutBuildKit(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, imagesArchive+`
-- bin/docker --
#!/bin/sh
# A docker that lacks the buildx plugin.
[ "$DOCKER_BUILDKIT" != 1 ] || exit 1
exec "$REAL_DOCKER" "$@"
`)
	r.UseDockerWrapper()
	if r.Podman {
		// podman serves cache mounts without BuildKit, and fails a later docker that would use it.
		r.Write("base/busybox", "#!")
		r.Write("base/busybox", BusyboxProgram(t))
		r.Setenv("PATH=" + r.Path("bin") + string(os.PathListSeparator) + os.Getenv("PATH"))
		r.Run("images").Exits(0).Hides("images: building with")
		return
	}
	r.Run("images").Exits(1).Shows("building without BuildKit", "it needs BuildKit; install the docker buildx plugin")
	r.Write("base/version", "2")
	r.Run("images", r.Prefix+"base", r.Prefix+"web").Exits(0)

	r.Setenv("PATH=" + r.Path("bin") + string(os.PathListSeparator) + os.Getenv("PATH"))
	if o := r.Run("images", r.Prefix+"web").Exits(0); !strings.Contains(o.Output, "images: building with /") {
		t.Errorf("a later docker with BuildKit was not used:\n%s", o.Output)
	}
	r.Run("preclean").Exits(0)
	r.WantBuilt()

	r.Setenv("PATH=" + t.TempDir())
	r.Run("images").Exits(3).Shows("install the Docker CLI")
}
