package images

import (
	"bytes"
	"context"
	"os"
	"slices"

	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker"
)

// labelled returns the images that have this project's label. A user's image inherits it through FROM.
func (b Builder) labelled(ctx context.Context) ([]docker.Image, error) {
	return b.Engine.Images(ctx, docker.Filter{"label": docker.ImageProjectLabel + "=" + b.Project})
}

func (b Builder) hasOwnTag(image docker.Image) bool {
	name := image.Labels[docker.ImageNameLabel]
	return slices.ContainsFunc(image.RepoTags, func(tag string) bool {
		return tag == name || b.identity.ShortTag(tag) == name
	})
}

func (b Builder) record(images []docker.Image, isOurs func(docker.Image) bool) error {
	for _, image := range images {
		if isOurs(image) {
			if err := b.builds.Add(image.ID); err != nil {
				return err
			}
		}
	}
	return nil
}

// recordStages records the untagged images that a builder without BuildKit leaves of earlier
// stages and failed builds. Its log lists each one. One that is missed is merely never removed.
func (b Builder) recordStages(ctx context.Context, logFile string) {
	log, err := os.ReadFile(logFile)
	debuglog.Dropped(err, "read a build's log")
	images, err := b.labelled(ctx)
	debuglog.Dropped(err, "list the project's images")
	err = b.record(images, func(image docker.Image) bool {
		id := docker.ShortID(image.ID)
		// podman prints one character less than Docker.
		return len(image.RepoTags) == 0 && bytes.Contains(log, []byte("--> "+id[:max(0, len(id)-1)]))
	})
	debuglog.Dropped(err, "record a build's stages")
}

// removeSuperseded removes the builds of specs that have lost their tag. It removes
// only those that had the tag earlier, since another run's build may be about to get it.
// An image that a container uses is left for a later preclean.
func (b Builder) removeSuperseded(ctx context.Context, earlier []docker.Image, specs []*Spec) {
	now, err := b.labelled(ctx)
	debuglog.Dropped(err, "list the project's images")
	// Backward, because an image cannot be removed before those that are built from it.
	for _, spec := range slices.Backward(specs) {
		for _, build := range now {
			old := slices.ContainsFunc(earlier, func(known docker.Image) bool {
				return known.ID == build.ID && b.hasOwnTag(known)
			})
			if len(build.RepoTags) > 0 || !old || build.Labels[docker.ImageNameLabel] != spec.Tag {
				continue
			}
			err := b.Engine.Request(ctx, "remove an image", func(ctx context.Context) error {
				_, err := b.Engine.Client.ImageRemove(ctx, build.ID, client.ImageRemoveOptions{PruneChildren: true})
				return err
			})
			debuglog.Dropped(err, "remove a superseded image", "image", build.ID)
		}
	}
}
