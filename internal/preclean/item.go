// Package preclean removes what test runs have left on a Docker engine. It
// lists what is there, decides without side effects, and then removes.
package preclean

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/plextest/plextest/internal/docker"
)

// Kind is a kind of object on an engine.
type Kind string

// The kinds.
const (
	Container Kind = "container"
	Network   Kind = "network"
	Volume    Kind = "volume"
	Image     Kind = "image"
	// Cluster is only for reporting, since package cluster sweeps those.
	Cluster Kind = "cluster"
)

// kinds are in the order of removal: an object can block the removal of the kinds after its own.
var kinds = []Kind{Container, Network, Volume, Image, Cluster}

// Item is one object on an engine.
type Item struct {
	Kind     Kind
	ID, Name string
	Labels   map[string]string
	Created  time.Time
	// StartedBy is the run from whose process an older testcontainers-go derived the item's session.
	StartedBy docker.RunID

	// Running, Image and Uses describe a container. Uses holds the keys of its
	// networks, volumes and image.
	Running bool
	Image   string
	Uses    []Key

	// Tags, Origin and Recorded describe an image. Recorded says that plextest remembers building it.
	Tags     []Tag
	Origin   Origin
	Recorded bool
}

// Tag is a name of an image, as the engine lists it and as a user would write it.
type Tag struct{ Listed, Short string }

// Is reports whether a name in the config, normalized by config.ImageTag, refers to this tag.
func (t Tag) Is(name string) bool { return t.Short == name || t.Listed == name }

// Key identifies an item.
type Key struct {
	Kind Kind
	ID   string
}

// Key returns the item's identity.
func (i Item) Key() Key { return Key{i.Kind, i.ID} }

func (i Item) String() string {
	if i.Image != "" {
		return fmt.Sprintf("%s %s (%s)", i.Kind, i.Name, i.Image)
	}
	return fmt.Sprintf("%s %s", i.Kind, i.Name)
}

// Session returns the testcontainers session that made the item, if any.
func (i Item) Session() string {
	if session := docker.SessionOf(i.Labels); session != "" {
		return session
	}
	if i.Kind == Container {
		for _, prefix := range []string{"reaper_", "testcontainers-ryuk-"} {
			if session, ok := strings.CutPrefix(i.Name, prefix); ok {
				return session
			}
		}
	}
	return ""
}

// Run returns the run of plextest whose session or compose project the item carries, if any.
func (i Item) Run() docker.RunID {
	return cmp.Or(docker.RunOf(i.Session()), i.ServiceRun(), i.StartedBy)
}

// ServiceRun returns the run that started the item through compose, if any.
func (i Item) ServiceRun() docker.RunID { return docker.RunOf(i.Labels[docker.ComposeProjectLabel]) }

// IsRyuk reports whether the item is testcontainers' reaper.
func (i Item) IsRyuk() bool {
	return i.Kind == Container &&
		(i.Labels["org.testcontainers.ryuk"] == "true" || strings.HasPrefix(i.Name, "testcontainers-ryuk-"))
}

// Anonymous reports whether the item has no run's label and yet could have been created
// by a run. From v0.44 on, testcontainers-go would have labelled it with the run.
func (i Item) Anonymous() bool {
	wouldLabel := i.Labels["org.testcontainers.lang"] == "go" &&
		docker.SupportsSessionID("v"+i.Labels["org.testcontainers.version"])
	return i.Run() == "" && !wouldLabel
}

// reuseLabel returns the label that asks for the item to outlive its run. Go's
// library sets none, so plextest has one of its own.
func (i Item) reuseLabel() string {
	return i.firstOf([]string{
		"plextest.reuse=true",
		"org.testcontainers.hash",
		"org.testcontainers.container-hash",
		"org.testcontainers.reuse-hash",
	})
}

// firstOf returns the first of labels, each a name or name=value, that the item carries.
func (i Item) firstOf(labels []string) string {
	for _, label := range labels {
		name, want, exact := strings.Cut(label, "=")
		if value, has := i.Labels[name]; has && name != "" && (!exact || value == want) {
			return label
		}
	}
	return ""
}
