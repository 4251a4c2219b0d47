package preclean

import (
	"context"
	"maps"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/docker"
)

// inventory lists everything that the policy could select, and every container.
func inventory(ctx context.Context, engine *docker.Engine, p Policy) ([]Item, docker.Identity, error) {
	var (
		id       docker.Identity
		networks []docker.Network
		volumes  []docker.Volume
		labels   []string
	)
	if !p.NoImages {
		// Filters on labels are ANDed, so each needs a request of its own.
		labels = []string{docker.ImageProjectLabel + "=" + p.Project, docker.SessionLabel, docker.ComposeProjectLabel}
		labels = append(labels, p.ImageLabels...)
	}
	images := make([][]docker.Image, len(labels))
	group, listing := errgroup.WithContext(ctx)
	group.Go(func() (err error) {
		id, err = engine.Identify(listing)
		return err
	})
	group.Go(func() (err error) {
		networks, err = engine.Networks(listing, nil)
		return err
	})
	group.Go(func() (err error) {
		volumes, err = engine.Volumes(listing, nil)
		return err
	})
	for i, label := range labels {
		group.Go(func() (err error) {
			images[i], err = engine.Images(listing, docker.Filter{"label": label})
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, id, err
	}

	var items []Item
	for _, n := range networks {
		items = append(items, Item{Kind: Network, ID: n.ID, Name: n.Name, Labels: n.Labels, Created: n.Created.Time})
	}
	for _, v := range volumes {
		items = append(items, Item{Kind: Volume, ID: v.Name, Name: v.Name, Labels: v.Labels, Created: v.CreatedAt.Time})
	}
	seen := map[string]bool{}
	for _, listed := range images {
		for _, image := range listed {
			if !seen[image.ID] {
				seen[image.ID] = true
				items = append(items, imageItem(image, id, inspectOrigin(ctx, engine, id.Podman, image)))
			}
		}
	}
	// Containers come last, so that the Ryuk and the users of anything listed above are among them.
	containers, err := engine.Containers(ctx, nil)
	for _, c := range containers {
		items = append(items, containerItem(c, id, networks))
	}
	labelAnonymousVolumes(items, containers)
	return items, id, err
}

// labelAnonymousVolumes treats the anonymous volumes of a run's services as if Compose had labelled them.
func labelAnonymousVolumes(items []Item, containers []docker.Container) {
	projects := map[Key]string{}
	for _, c := range containers {
		for _, name := range c.AnonymousVolumes() {
			projects[Key{Volume, name}] = c.Labels[docker.ComposeProjectLabel]
		}
	}
	for i, item := range items {
		if project := projects[item.Key()]; project != "" {
			items[i].Labels = map[string]string{docker.ComposeProjectLabel: project}
			maps.Copy(items[i].Labels, item.Labels)
		}
	}
}

// CheckListing fails if preclean could not list what is on the engine.
func CheckListing(ctx context.Context, engine *docker.Engine) error {
	_, _, err := inventory(ctx, engine, Policy{NoImages: true})
	return err
}

func containerItem(c docker.Container, id docker.Identity, networks []docker.Network) Item {
	item := Item{
		Kind: Container, ID: c.ID, Name: c.Name(), Labels: c.Labels, Created: c.Created.Time,
		Running: c.State == "running", Image: c.Image, Uses: []Key{{Image, c.ImageID}},
	}
	if strings.HasPrefix(c.Image, "sha256:") {
		item.Image = docker.ShortID(c.Image)
	} else if id.Podman {
		item.Image = id.ShortTag(c.Image)
	}
	for _, mount := range c.Mounts {
		item.Uses = append(item.Uses, Key{Volume, mount.Name})
	}
	for _, network := range networks {
		if c.Joins(network) {
			item.Uses = append(item.Uses, Key{Network, network.ID})
		}
	}
	return item
}

func imageItem(image docker.Image, id docker.Identity, origin Origin) Item {
	item := Item{
		Kind:    Image,
		ID:      image.ID,
		Name:    docker.ShortID(image.ID),
		Labels:  image.Labels,
		Created: image.Created.Time,
		Origin:  origin,
	}
	for _, tag := range image.RepoTags {
		item.Tags = append(item.Tags, Tag{Listed: tag, Short: id.ShortTag(tag)})
	}
	if len(item.Tags) > 0 {
		item.Name = item.Tags[0].Short
	}
	return item
}
