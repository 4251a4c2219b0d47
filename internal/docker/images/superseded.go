package images

import (
	"bytes"
	"context"
	"os"
	"slices"

	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/docker"
)

// labelled returns the images that carry this project's label, as a user's image does that is built from one.
func (b Builder) labelled(ctx context.Context) ([]docker.Image, error) {
	return b.Engine.Images(ctx, docker.Filter{"label": docker.ImageProjectLabel + "=" + b.Project})
}

func (b Builder) hasOwnTag(image docker.Image) bool {
	name := image.Labels[docker.ImageNameLabel]
	return slices.ContainsFunc(image.RepoTags, func(tag string) bool { return tag == name || b.identity.ShortTag(tag) == name })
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

// recordStages records the untagged images that a builder without BuildKit leaves
// of earlier stages and failed builds. Its log names each, and one that is missed is only spared.
func (b Builder) recordStages(ctx context.Context, logFile string) {
	log, _ := os.ReadFile(logFile)
	images, _ := b.labelled(ctx)
	_ = b.record(images, func(image docker.Image) bool {
		id := docker.ShortID(image.ID)
		// podman prints one character less than Docker.
		return len(image.RepoTags) == 0 && bytes.Contains(log, []byte("--> "+id[:max(0, len(id)-1)]))
	})
}

// removeSuperseded removes the builds of specs that have lost their tag. It
// takes only those that had it earlier, since another run's may yet get one. An
// image that a container holds in place is left for a later preclean.
func (b Builder) removeSuperseded(ctx context.Context, earlier []docker.Image, specs []*Spec) {
	now, _ := b.labelled(ctx)
	// Backward, because an image holds the one that it is built from in place.
	for _, spec := range slices.Backward(specs) {
		for _, build := range now {
			old := slices.ContainsFunc(earlier, func(known docker.Image) bool { return known.ID == build.ID && b.hasOwnTag(known) })
			if len(build.RepoTags) > 0 || !old || build.Labels[docker.ImageNameLabel] != spec.Tag {
				continue
			}
			_ = b.Engine.Ask(ctx, "remove an image", func(ctx context.Context) error {
				_, err := b.Engine.Client.ImageRemove(ctx, build.ID, client.ImageRemoveOptions{PruneChildren: true})
				return err
			})
		}
	}
}
