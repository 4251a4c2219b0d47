package preclean

import (
	"context"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/moby/moby/api/types/container"
	"github.com/moby/moby/api/types/image"
	"github.com/moby/moby/client"
	"golang.org/x/sync/errgroup"

	"github.com/plextest/plextest/internal/docker"
)

// inventory lists everything that the policy could select, and every container.
func inventory(ctx context.Context, engine *docker.Engine, p Policy) ([]Item, error) {
	var mu sync.Mutex
	var items []Item
	seen := map[Key]bool{}
	add := func(item Item) {
		mu.Lock()
		defer mu.Unlock()
		if !seen[item.Key()] {
			seen[item.Key()], items = true, append(items, item)
		}
	}
	l := lister{engine.Client, add}
	group, listing := errgroup.WithContext(ctx)
	group.Go(func() error { return engine.Ask(listing, "list its networks", l.networks) })
	group.Go(func() error { return engine.Ask(listing, "list its volumes", l.volumes) })
	if !p.NoImages {
		// Filters on labels are ANDed, so each needs a request of its own.
		for _, label := range append([]string{docker.ImageProjectLabel + "=" + p.Project, docker.SessionLabel, docker.ComposeProjectLabel}, p.ImageLabels...) {
			group.Go(func() error {
				return engine.Ask(listing, "list its images", func(ctx context.Context) error { return l.images(ctx, label) })
			})
		}
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	// Containers come last, so that the Ryuk of anything listed above is among them.
	err := engine.Ask(ctx, "list its containers", l.containers)
	return items, err
}

type lister struct {
	api *client.Client
	add func(Item)
}

func (l lister) containers(ctx context.Context) error {
	listed, err := l.api.ContainerList(ctx, client.ContainerListOptions{All: true})
	for _, c := range listed.Items {
		item := Item{
			Kind: Container, ID: c.ID, Name: shortID(c.ID), Labels: c.Labels, Created: time.Unix(c.Created, 0),
			Running: c.State == container.StateRunning, Image: c.Image, Uses: []Key{{Image, c.ImageID}},
		}
		// A linked container also has names under those that link to it.
		if i := slices.IndexFunc(c.Names, func(name string) bool { return strings.LastIndex(name, "/") <= 0 }); i >= 0 {
			item.Name = strings.TrimPrefix(c.Names[i], "/")
		}
		if strings.HasPrefix(c.Image, "sha256:") {
			item.Image = shortID(c.Image)
		}
		for _, mount := range c.Mounts {
			item.Uses = append(item.Uses, Key{Volume, mount.Name})
		}
		if c.NetworkSettings != nil {
			for _, endpoint := range c.NetworkSettings.Networks {
				if endpoint != nil {
					item.Uses = append(item.Uses, Key{Network, endpoint.NetworkID})
				}
			}
		}
		l.add(item)
	}
	return err
}

func (l lister) networks(ctx context.Context) error {
	listed, err := l.api.NetworkList(ctx, client.NetworkListOptions{})
	for _, n := range listed.Items {
		l.add(Item{Kind: Network, ID: n.ID, Name: n.Name, Labels: n.Labels, Created: n.Created})
	}
	return err
}

func (l lister) volumes(ctx context.Context) error {
	listed, err := l.api.VolumeList(ctx, client.VolumeListOptions{})
	for _, v := range listed.Items {
		created, _ := time.Parse(time.RFC3339, v.CreatedAt)
		l.add(Item{Kind: Volume, ID: v.Name, Name: v.Name, Labels: v.Labels, Created: created})
	}
	return err
}

func (l lister) images(ctx context.Context, label string) error {
	listed, err := l.api.ImageList(ctx, client.ImageListOptions{Filters: client.Filters{}.Add("label", label)})
	for _, summary := range listed.Items {
		item := Item{
			Kind: Image, ID: summary.ID, Name: shortID(summary.ID), Labels: summary.Labels, Created: time.Unix(summary.Created, 0),
			Tags: withoutNone(summary.RepoTags), Pulled: l.pulled(ctx, summary),
		}
		if len(item.Tags) > 0 {
			item.Name = item.Tags[0]
		}
		l.add(item)
	}
	return err
}

// pulled errs towards yes. The classic store gives a digest only to an image
// that has been in a registry, but the containerd store gives one to all.
func (l lister) pulled(ctx context.Context, summary image.Summary) bool {
	if len(withoutNone(summary.RepoDigests)) == 0 {
		return false
	}
	if summary.Descriptor == nil {
		return true
	}
	if inspected, err := l.api.ImageInspect(ctx, summary.ID); err == nil && inspected.Identity != nil {
		return len(inspected.Identity.Pull) > 0
	}
	return summary.Labels[docker.ImageProjectLabel] == "" && Item{Labels: summary.Labels}.Run() == ""
}

// withoutNone drops the <none> by which older engines say that a list is empty.
func withoutNone(references []string) []string {
	return slices.DeleteFunc(references, func(reference string) bool { return strings.HasPrefix(reference, "<none>") })
}

func shortID(id string) string {
	id = strings.TrimPrefix(id, "sha256:")
	return id[:min(12, len(id))]
}
