//go:build integration

package docker

import (
	"crypto/sha256"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestEngineOfTheCurrentContextIsHandedToTheTests(t *testing.T) {
	t.Parallel()
	r := NewDockerRepo(t, WaitingTests)
	proxy := r.NewProxy()
	r.Write("cli/config.json", `{"currentContext": "mine"}`)
	r.Write(fmt.Sprintf("cli/contexts/meta/%x/meta.json", sha256.Sum256([]byte("mine"))),
		fmt.Sprintf(`{"Name": "mine", "Metadata": {}, "Endpoints": {"docker": {"Host": %q}}}`, proxy.Host()))
	r.Env = slices.DeleteFunc(r.Env, func(pair string) bool { return strings.HasPrefix(pair, "DOCKER_") })
	r.Setenv("DOCKER_CONFIG=" + r.Path("cli"))
	r.Tool("docker", "context", "inspect").Exits(0).Shows(proxy.Host())
	r.Run("integration").Exits(0).Shows("docker: " + proxy.Host() + " (the context mine)")
	if got := r.Marked("host"); got != proxy.Host() {
		t.Errorf("the tests got DOCKER_HOST=%s", got)
	}

	r.MakeVolume("leftover", r.Label())
	r.Write("plextest.yaml", "images: [{name: "+r.Prefix+"app}]")
	r.Write("Dockerfile", "FROM scratch\nCOPY Dockerfile /")
	absent := "unix://" + filepath.Join(filepath.Dir(proxy.Socket), "absent.sock")
	r.Setenv("DOCKER_HOST=" + absent)
	o, run := r.RunJSON("integration")
	o.Exits(0).Shows("no Docker engine at " + absent + ", from DOCKER_HOST")
	WantVerdicts(t, run, "TestWaits=pass", "TestLater=pass")
	if lines := strings.Count(o.Output, "\ndocker:"); lines != 1 || r.Marked("host") != absent {
		t.Errorf("%d lines about the engine, and the tests got %s", lines, r.Marked("host"))
	}
	o, run = r.RunJSON("integration", "--require-docker")
	o.Exits(3).Shows("no Docker engine", "start one")
	WantVerdicts(t, run, "TestWaits=not_run", "TestLater=not_run")
	r.Run("preclean").Exits(3).Shows("no Docker engine")
	r.Run("images").Exits(3).Shows("no Docker engine")
	r.WantLeft("volume leftover")
	r.WantBuilt()
}
