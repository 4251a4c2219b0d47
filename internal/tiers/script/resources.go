package script

import (
	"cmp"
	"context"
	"os"
	"os/exec"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/resource"
	"github.com/plextest/plextest/internal/result"
	"github.com/plextest/plextest/internal/tiers"
	"github.com/plextest/plextest/internal/tiers/containers"
)

func (s scripts) resources(build resource.Resource, services tiers.Services) resource.Resource {
	c := s.req.Config
	all := []resource.Resource{services.All(), build, binary{c}}
	if containers.HasImages(c, tierName) {
		engine := containers.NewSession(s.req, s.req.EnvWith(c.Script.Env), true)
		all = append(all, engine, engine.Images(tierName))
	}
	return resource.InOrder(all...)
}

// binary is the resource of the program under test.
type binary struct{ config *config.Config }

// Start exports PLEXTEST_BINARY even if it is empty, to hide that of a run around this one.
func (b binary) Start(context.Context, environ.Env) (environ.Env, error) {
	path, err := findBinary(b.config)
	return environ.Env{"PLEXTEST_BINARY=" + path}, err
}

func (binary) Stop(context.Context, *result.Tier) error { return nil }

// Inputs are the binary itself.
func (b binary) Inputs(context.Context) (resource.Inputs, error) {
	if b.config.Script.Binary == "" {
		return resource.Inputs{}, nil
	}
	// Start reports a binary that is missing.
	path, _ := findBinary(b.config)
	return resource.Inputs{Paths: []resource.Path{{Absolute: cmp.Or(path, b.config.Abs(b.config.Script.Binary))}}}, nil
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
