package docker

import (
	"context"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/config"
)

// Filter narrows a list, as {"label": "a=b"} does. Nil lists everything.
type Filter map[string]string

func (f Filter) query() url.Values {
	query := url.Values{}
	filters := map[string]map[string]bool{}
	for name, value := range f {
		filters[name] = map[string]bool{value: true}
	}
	if encoded, err := json.Marshal(filters); err == nil && len(f) > 0 {
		query.Set("filters", string(encoded))
	}
	return query
}

// Time is a time in either of the forms that engines use, and zero in any other.
type Time struct{ time.Time }

// UnmarshalJSON never fails.
func (t *Time) UnmarshalJSON(data []byte) error {
	var seconds int64
	if json.Unmarshal(data, &seconds) == nil {
		t.Time = time.Unix(seconds, 0)
	} else if t.Time.UnmarshalJSON(data) != nil {
		t.Time = time.Time{}
	}
	return nil
}

// Container is a container as an engine lists it.
type Container struct {
	ID, Image, ImageID, State string
	Names                     []string
	Labels                    map[string]string
	Created                   Time
	Ports                     []Port
	Mounts                    []struct{ Name string }
	NetworkSettings           struct {
		// Networks is keyed by name, or by id if the container was given that.
		Networks map[string]struct{ NetworkID string }
	}
}

// Port is a container's port, and where it is published.
type Port struct {
	IP, Type                string
	PrivatePort, PublicPort uint16
}

// Name returns the container's own name, and not those that links give it.
func (c Container) Name() string {
	if i := slices.IndexFunc(c.Names, func(name string) bool { return strings.LastIndex(name, "/") <= 0 }); i >= 0 {
		return strings.TrimPrefix(c.Names[i], "/")
	}
	return ShortID(c.ID)
}

// Joins reports whether the container is on a network, or will be when it starts.
// Docker lists the id only once the container has started, and podman never does.
func (c Container) Joins(n Network) bool {
	for name, endpoint := range c.NetworkSettings.Networks {
		isIDPrefix := len(name) >= len(ShortID(n.ID)) && strings.HasPrefix(n.ID, name)
		if endpoint.NetworkID == n.ID || name == n.Name || isIDPrefix {
			return true
		}
	}
	return false
}

// Containers lists containers, running or not.
func (e *Engine) Containers(ctx context.Context, f Filter) (listed []Container, err error) {
	query := f.query()
	query.Set("all", "1")
	err = e.Get(ctx, "list its containers", "/containers/json", query, &listed)
	return listed, err
}

// Network is a network as an engine lists it.
type Network struct {
	ID, Name string
	Labels   map[string]string
	Created  Time
}

// Networks lists networks.
func (e *Engine) Networks(ctx context.Context, f Filter) (listed []Network, err error) {
	err = e.Get(ctx, "list its networks", "/networks", f.query(), &listed)
	return listed, err
}

// Volume is a volume as an engine lists it.
type Volume struct {
	Name      string
	Labels    map[string]string
	CreatedAt Time
}

// Volumes lists volumes.
func (e *Engine) Volumes(ctx context.Context, f Filter) ([]Volume, error) {
	var listed struct{ Volumes []Volume }
	err := e.Get(ctx, "list its volumes", "/volumes", f.query(), &listed)
	return listed.Volumes, err
}

// Image is an image as an engine lists it.
type Image struct {
	ID, ParentID          string
	RepoTags, RepoDigests []string
	Labels                map[string]string
	Created               Time
	// Manifests are the image's platforms and attestations. Only Docker's containerd
	// store lists them, from API 1.47 on.
	Manifests []struct{ Available bool }
}

// Images lists images.
func (e *Engine) Images(ctx context.Context, f Filter) (listed []Image, err error) {
	query := f.query()
	query.Set("manifests", "1")
	err = e.Get(ctx, "list its images", "/images/json", query, &listed)
	// Older engines say that a list is empty with <none>.
	isNone := func(reference string) bool { return strings.HasPrefix(reference, "<none>") }
	for i, image := range listed {
		listed[i].RepoTags = slices.DeleteFunc(image.RepoTags, isNone)
		listed[i].RepoDigests = slices.DeleteFunc(image.RepoDigests, isNone)
	}
	return listed, err
}

// ShortTag returns a tag as a user gave it. For app:1, podman lists
// docker.io/library/app:1, or localhost/app:1 if its own command built the image.
func (id Identity) ShortTag(tag string) string {
	if id.Podman {
		tag = strings.TrimPrefix(tag, "localhost/")
	}
	return config.ImageTag(tag)
}

// ShortID abbreviates an id as the docker command does.
func ShortID(id string) string {
	id = strings.TrimPrefix(id, "sha256:")
	return id[:min(12, len(id))]
}
