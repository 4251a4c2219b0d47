package images

import (
	"cmp"
	"context"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/proc"
)

// CLI is the docker command that builds.
type CLI struct {
	Path     string
	BuildKit bool
	// Remark says why the choice is not the expected one, if it is not.
	Remark string

	// canLoad says that the CLI has --load, without which a builder may not export the image to the engine.
	canLoad bool
}

// FindCLI returns the first docker on PATH that can build with BuildKit, which
// needs the buildx plugin from Docker 23 on, or else the first one. podman has
// no BuildKit, and supports cache mounts with a builder of its own.
func FindCLI(ctx context.Context, env environ.Env, engine docker.Identity) (CLI, error) {
	// Path is the spelling that Windows uses.
	searchPath := cmp.Or(env.Get("PATH"), env.Get("Path"))
	var paths []string
	for _, dir := range filepath.SplitList(searchPath) {
		path, err := exec.LookPath(filepath.Join(dir, "docker"))
		if err == nil && filepath.IsAbs(dir) && !slices.Contains(paths, path) {
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		return CLI{}, fault.Environment(
			"images are built with the docker command, which is not on PATH; install the Docker CLI")
	}
	enabled, err := strconv.ParseBool(env.Get("DOCKER_BUILDKIT"))
	disabled := err == nil && !enabled
	if engine.Podman || disabled {
		return CLI{Path: paths[0]}, nil
	}
	for _, path := range paths {
		var help strings.Builder
		err := proc.Check(ctx, proc.Command{
			Args: []string{path, "build", "--help"}, Env: append(slices.Clone(env), "DOCKER_BUILDKIT=1"),
			Output: &help, Timeout: 15 * time.Second,
		})
		if ctx.Err() != nil {
			return CLI{}, context.Cause(ctx)
		}
		// Only BuildKit has secrets.
		if err == nil && strings.Contains(help.String(), "--secret") {
			cli := CLI{Path: path, BuildKit: true, canLoad: strings.Contains(help.String(), "--load")}
			if path != paths[0] {
				cli.Remark = "building with " + path + ", since " + paths[0] + " lacks the buildx plugin"
			}
			return cli, nil
		}
	}
	return CLI{Path: paths[0], Remark: "building without BuildKit, since " + paths[0] + " lacks the buildx plugin"}, nil
}

// env returns the variables to add to a build's.
func (c CLI) env(env environ.Env) []string {
	if !c.BuildKit {
		return []string{"DOCKER_BUILDKIT=0"}
	}
	added := []string{"DOCKER_BUILDKIT=1"}
	// An attestation holds the time, and so would give an unchanged image a new id.
	if env.Get("BUILDX_NO_DEFAULT_ATTESTATIONS") == "" {
		added = append(added, "BUILDX_NO_DEFAULT_ATTESTATIONS=1")
	}
	return added
}

func (c CLI) buildCommand() []string {
	switch {
	case !c.BuildKit:
		// A failed step would otherwise leave its container behind.
		return []string{c.Path, "build", "--force-rm"}
	case c.canLoad:
		return []string{c.Path, "build", "--progress=plain", "--load"}
	}
	return []string{c.Path, "build", "--progress=plain"}
}
