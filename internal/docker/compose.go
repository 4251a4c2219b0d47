package docker

import (
	"regexp"
	"slices"
	"strings"
)

// The labels that Compose puts on what it creates. plextest names a project after its run.
const (
	ComposeProjectLabel = "com.docker.compose.project"
	ComposeServiceLabel = "com.docker.compose.service"
)

// ExternalVolumesLabel lists, with commas, the volumes of a service that look anonymous but are the user's.
const ExternalVolumesLabel = "plextest.external-volumes"

// LooksAnonymous reports whether a volume's name is of the kind that the engine makes up.
var LooksAnonymous = regexp.MustCompile(`^[0-9a-f]{64}$`).MatchString

// AnonymousVolumes returns the anonymous volumes of a container that plextest started through Compose, and
// nothing for any other. When Compose recreates a container, it attaches the old one's volumes by name. The
// engine then no longer removes them with the container.
func (c Container) AnonymousVolumes() (names []string) {
	if RunOf(c.Labels[ComposeProjectLabel]) == "" {
		return nil
	}
	external := strings.Split(c.Labels[ExternalVolumesLabel], ",")
	for _, mount := range c.Mounts {
		if LooksAnonymous(mount.Name) && !slices.Contains(external, mount.Name) {
			names = append(names, mount.Name)
		}
	}
	return names
}
