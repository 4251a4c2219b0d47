package containers

import (
	"context"
	"errors"

	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/docker/images"
	"github.com/plextest/plextest/internal/environ"
	"github.com/plextest/plextest/internal/preclean"
	"github.com/plextest/plextest/internal/tiers"
)

// EngineNeed stops the run when the engine is required. Otherwise used, if not nil,
// says whether the tests would miss it.
func EngineNeed(req tiers.Request, env environ.Env, required bool, used func(context.Context) bool) tiers.Need {
	need := tiers.Need{Check: tiers.Single(func(ctx context.Context) tiers.Finding {
		const name = "Docker engine"
		engine, err := req.Host.Engines.Find(ctx, env)
		if err == nil && req.Options.Thorough {
			err = preclean.CheckListing(ctx, engine)
		}
		if err == nil {
			return tiers.OK(name, engine.String()+", API "+engine.APIVersion)
		}
		// An engine that is there and broken stops a tier that an absent one would not.
		broken := !errors.Is(err, docker.ErrNoEngine)
		needed := required || broken || (used != nil && used(ctx))
		return tiers.MissingBecause(name, err, docker.StartEngine).NeededIf(needed)
	})}
	if required {
		need.Blocks = tiers.EveryJob
	}
	return need
}

// RyukNeed looks for the reaper's image, when the reaper is on.
func RyukNeed(req tiers.Request, env environ.Env, ryuk docker.Ryuk) tiers.Need {
	return tiers.Need{Check: tiers.Single(func(ctx context.Context) tiers.Finding {
		switch {
		case !ryuk.On:
			return tiers.OK("Ryuk", "off ("+ryuk.Why+"), so preclean removes leftovers")
		case LacksImage(ctx, req, env, "testcontainers/ryuk"):
			return tiers.Warning("Ryuk", "on ("+ryuk.Why+"), but its image is not on the engine",
				"let testcontainers pull it, or run with --ryuk=false")
		}
		return tiers.OK("Ryuk", "on ("+ryuk.Why+")")
	})}
}

// LacksImage is false when no engine can tell. A name with no tag matches any.
func LacksImage(ctx context.Context, req tiers.Request, env environ.Env, name string) bool {
	engine, err := req.Host.Engines.Find(ctx, env)
	if err != nil {
		return false
	}
	listed, err := engine.Images(ctx, docker.Filter{"reference": name})
	return err == nil && len(listed) == 0
}

// BuilderNeed is for a tier that builds images.
func BuilderNeed(req tiers.Request, env environ.Env) tiers.Need {
	return tiers.Need{Check: tiers.Single(func(ctx context.Context) tiers.Finding {
		const name = "image builder"
		var identity docker.Identity
		if engine, err := req.Host.Engines.Find(ctx, env); err == nil {
			identity, _ = engine.Identify(ctx) // The engine has a finding of its own.
		}
		switch cli, err := images.FindCLI(ctx, env, identity); {
		case err != nil:
			return tiers.Missing(name, "images are built with the docker command, which is not on PATH",
				"install the Docker CLI")
		case identity.Podman:
			return tiers.OK(name, cli.Path+", with podman's builder")
		case !cli.BuildKit:
			return tiers.Warning(name, cli.Path+", without BuildKit",
				"for cache mounts, install the buildx plugin and unset DOCKER_BUILDKIT")
		default:
			return tiers.OK(name, cli.Path+", with BuildKit")
		}
	})}
}
