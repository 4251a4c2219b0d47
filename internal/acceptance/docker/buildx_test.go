//go:build integration && buildx

package docker

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestBuildxBuildsWhereTheEnginesImagesAre(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, "")
	r.Write("Dockerfile", "FROM "+r.Sleeper+"\nCOPY Dockerfile /")
	Must(t, os.MkdirAll(r.Path("cli"), 0o777))
	Must(t, os.Symlink(filepath.Join(os.Getenv("DOCKER_CONFIG"), "cli-plugins"), r.Path("cli/cli-plugins")))
	r.Env = slices.DeleteFunc(r.Env, func(pair string) bool { return strings.HasPrefix(pair, "DOCKER_") })
	r.Setenv("DOCKER_CONFIG=" + r.Path("cli"))
	r.Tool("docker", "context", "create", "mine", "--docker", "host="+r.Engine.Host).Exits(0)
	r.Tool("docker", "context", "use", "mine").Exits(0)

	r.Write("plain/Dockerfile", "FROM scratch\nCOPY Dockerfile /")
	r.Write("plextest.yaml", "images: [{name: "+r.Prefix+"app}, {name: "+r.Prefix+"plain, context: plain}]")
	r.Setenv("BUILDX_BUILDER=mine")
	r.Run("images").Exits(0).Shows("(the context mine)").Hides("without BuildKit", "cannot see")

	// Like a docker-container builder, a remote one has no access to the engine's images. This one is not even there.
	r.Tool("docker", "buildx", "create", "--name", "elsewhere", "--driver", "remote", "unix://"+r.Path("absent.sock")).
		Exits(0)
	r.Setenv("BUILDX_BUILDER=elsewhere")
	r.Run("images", r.Prefix+"app").Exits(0).Shows("since elsewhere cannot see " + r.Sleeper)
	r.Setenv("BUILDX_BUILDER=unheard-of")
	r.Run("images", r.Prefix+"plain").Exits(1).Shows("unheard-of")
	r.WantBuilt("image app", "image plain")
}
