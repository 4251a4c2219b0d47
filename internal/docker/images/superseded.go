package images

import (
	"context"
	"slices"
	"strings"

	"github.com/moby/moby/api/types/image"
	"github.com/moby/moby/client"

	"github.com/plextest/plextest/internal/docker"
)

// labelled returns the images that carry this project's label.
func (b Builder) labelled(ctx context.Context) ([]image.Summary, error) {
	var listed client.ImageListResult
	err := b.Engine.Ask(ctx, "list its images", func(ctx context.Context) (err error) {
		listed, err = b.Engine.Client.ImageList(ctx, client.ImageListOptions{
			Filters: client.Filters{}.Add("label", docker.ImageProjectLabel+"="+b.Project),
		})
		return err
	})
	return listed.Items, err
}

// removeSuperseded removes the builds of specs that have lost their tag. It
// takes only those listed earlier, since another run's may yet get one. An
// image that a container holds in place is left for a later preclean.
func (b Builder) removeSuperseded(ctx context.Context, earlier []image.Summary, specs []*Spec) {
	now, _ := b.labelled(ctx)
	// Backward, because an image holds the one that it is built from in place.
	for _, spec := range slices.Backward(specs) {
		for _, build := range now {
			tagged := slices.ContainsFunc(build.RepoTags, func(tag string) bool { return !strings.HasPrefix(tag, "<none>") })
			old := slices.ContainsFunc(earlier, func(known image.Summary) bool { return known.ID == build.ID })
			if tagged || !old || build.Labels[docker.ImageNameLabel] != spec.Tag {
				continue
			}
			_ = b.Engine.Ask(ctx, "remove an image", func(ctx context.Context) error {
				_, err := b.Engine.Client.ImageRemove(ctx, build.ID, client.ImageRemoveOptions{PruneChildren: true})
				return err
			})
		}
	}
}
