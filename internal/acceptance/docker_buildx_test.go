//go:build integration && buildx

package acceptance

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestBuildxBuildsWhereTheEnginesImagesAre(t *testing.T) {
	t.Parallel()
	r := newDockerRepo(t, "")
	r.write("Dockerfile", "FROM "+r.sleeper+"\nCOPY Dockerfile /")
	must(t, os.MkdirAll(r.path("cli"), 0o777))
	must(t, os.Symlink(filepath.Join(os.Getenv("DOCKER_CONFIG"), "cli-plugins"), r.path("cli/cli-plugins")))
	r.env = slices.DeleteFunc(r.env, func(pair string) bool { return strings.HasPrefix(pair, "DOCKER_") })
	r.setenv("DOCKER_CONFIG=" + r.path("cli"))
	r.tool("docker", "context", "create", "mine", "--docker", "host="+r.engine.Host).exits(0)
	r.tool("docker", "context", "use", "mine").exits(0)

	r.write("plain/Dockerfile", "FROM scratch\nCOPY Dockerfile /")
	r.write("plextest.yaml", "images: [{name: "+r.prefix+"app}, {name: "+r.prefix+"plain, context: plain}]")
	r.setenv("BUILDX_BUILDER=mine")
	r.run("images").exits(0).shows("(the context mine)").hides("without BuildKit", "cannot see")

	// Like a docker-container builder, a remote one has no access to the engine's images. This one is not even there.
	r.tool("docker", "buildx", "create", "--name", "elsewhere", "--driver", "remote", "unix://"+r.path("absent.sock")).exits(0)
	r.setenv("BUILDX_BUILDER=elsewhere")
	r.run("images", r.prefix+"app").exits(0).shows("since elsewhere cannot see " + r.sleeper)
	r.setenv("BUILDX_BUILDER=unheard-of")
	r.run("images", r.prefix+"plain").exits(1).shows("unheard-of")
	r.wantBuilt("image app", "image plain")
}
