package doctor

import (
	"context"
	"errors"
	"slices"

	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
	"github.com/plextest/plextest/internal/docker/images"
)

// engineNeed counts an engine that is there and broken even when none is
// needed, since that stops a tier which an absent one would not.
func (e *examination) engineNeed(needed bool) Need {
	engine, err := e.engine()
	if err != nil {
		return needOfError("Docker engine", err, "start one, or point DOCKER_HOST at one that runs").
			neededIf(needed || !errors.Is(err, docker.ErrNoEngine))
	}
	return Need{Name: "Docker engine", Status: OK, Found: engine.String() + ", API " + engine.APIVersion}
}

func (e *examination) ryukNeed(ryuk docker.Ryuk) Need {
	if !ryuk.On {
		return Need{Name: "Ryuk", Status: OK, Found: "off (" + ryuk.Why + "), so preclean removes leftovers"}
	}
	found := "on (" + ryuk.Why + ")"
	if e.lacksImage("testcontainers/ryuk") {
		return Need{"Ryuk", Warning, found + ", but its image is not on the engine", "let testcontainers pull it, or run with --ryuk=false"}
	}
	return Need{Name: "Ryuk", Status: OK, Found: found}
}

// lacksImage is false when no engine can tell. A name with no tag takes any.
func (e *examination) lacksImage(name string) bool {
	engine, err := e.engine()
	if err != nil {
		return false
	}
	var listed client.ImageListResult
	err = engine.Ask(e.ctx, "list its images", func(ctx context.Context) (err error) {
		listed, err = engine.Client.ImageList(ctx, client.ImageListOptions{Filters: client.Filters{}.Add("reference", name)})
		return err
	})
	return err == nil && len(listed.Items) == 0
}

// imageNeeds returns nothing for a tier that builds no image.
func (e *examination) imageNeeds(tier string) []Need {
	if !slices.ContainsFunc(e.config.Images, func(image config.Image) bool { return image.NeededBy(tier) }) {
		return nil
	}
	const name = "image builder"
	cli, err := images.FindCLI(e.ctx, e.env)
	switch {
	case err != nil:
		return []Need{needOfError(name, err, "install the Docker CLI")}
	case !cli.BuildKit:
		return []Need{{name, Warning, cli.Path + ", without BuildKit", "for cache mounts, install the buildx plugin and unset DOCKER_BUILDKIT"}}
	}
	return []Need{{Name: name, Status: OK, Found: cli.Path + ", with BuildKit"}}
}
