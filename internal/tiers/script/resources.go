package script

import (
	"cmp"
	"context"
	"os"
	"os/exec"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/coverage"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
)

func (s scripts) resources(build resource.Resource, services tiers.Services) resource.Resource {
	c := s.req.Config
	all := []resource.Resource{services.All(), build, binary{s.req}}
	if containers.HasImages(c, tierName) {
		engine := containers.NewSession(s.req, s.req.EnvWith(c.Script.Env), true)
		all = append(all, engine, engine.Images(tierName))
	}
	return resource.InOrder(all...)
}

// binary is the resource of the program under test.
type binary struct{ req tiers.Request }

// Start exports PLEXTEST_BINARY even if it is empty, to hide that of a run around this one.
func (b binary) Start(context.Context, environ.Env) (environ.Env, error) {
	path, err := findBinary(b.req.Config)
	if b.req.Meter != nil && coverage.LacksCounters(path) {
		b.req.Emit.Warn("%s was built without -cover, so the scripts add no coverage of it; "+
			"have script.build rebuild it every time, and keep the GOFLAGS that it is given", b.req.Config.Script.Binary)
	}
	return environ.Env{"PLEXTEST_BINARY=" + path}, err
}

func (binary) Stop(context.Context, *result.Tier) error { return nil }

// Inputs are the binary itself.
func (b binary) Inputs(context.Context) (resource.Inputs, error) {
	if b.req.Config.Script.Binary == "" {
		return resource.Inputs{}, nil
	}
	// Start reports a binary that is missing.
	path, _ := findBinary(b.req.Config)
	path = cmp.Or(path, b.req.Config.Abs(b.req.Config.Script.Binary))
	return resource.Inputs{Paths: []resource.Path{{Absolute: path}}}, nil
}

// findBinary returns the absolute path of script.binary, if one is configured.
func findBinary(c *config.Config) (string, error) {
	name := c.Script.Binary
	if name == "" {
		return "", nil
	}
	// LookPath adds .exe on Windows.
	if binary, err := exec.LookPath(c.Abs(name)); err == nil {
		return binary, nil
	}
	unusable := func(problem, cure string) error {
		return fault.WithCure(fault.Environment("script.binary %s %s", name, problem), cure)
	}
	switch info, err := os.Stat(c.Abs(name)); {
	case err == nil && info.IsDir():
		return "", unusable("is a folder", "name the program in it")
	case err == nil:
		return "", unusable("is not executable", "run chmod +x on it")
	case c.Script.Build == "":
		return "", unusable("is missing", "build it first, or set script.build")
	}
	return "", unusable("is missing after script.build", "make the two agree on its path")
}
