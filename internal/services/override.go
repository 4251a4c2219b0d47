package services

import (
	"encoding/json"
	"strings"

	"github.com/plextest/plextest/internal/docker"
)

// model is the part of a resolved compose file in which a name can be shared with another project.
type model struct {
	Services map[string]service   `json:"services"`
	Volumes  map[string]namedItem `json:"volumes,omitempty"`
	Networks map[string]namedItem `json:"networks,omitempty"`
}

type service struct {
	ContainerName string                `json:"container_name,omitempty"`
	Image         string                `json:"image,omitempty"`
	Build         *build                `json:"build,omitempty"`
	Networks      map[string]attachment `json:"networks,omitempty"`
}

type build struct {
	Labels map[string]string `json:"labels"`
}

type attachment struct {
	Aliases []string `json:"aliases,omitempty"`
}

type namedItem struct {
	Name string `json:"name"`
	// External is true, or in some releases an object.
	External any `json:"external,omitempty"`
}

// overrideFor returns a compose file that moves fixed names into the project.
// Otherwise a run would clash with the developer's own containers, write to
// their volumes and replace their images.
func overrideFor(resolved []byte, project string) ([]byte, error) {
	var given model
	if err := json.Unmarshal(resolved, &given); err != nil {
		return nil, err
	}
	built := map[string]string{}
	for name, s := range given.Services {
		if s.Build != nil && s.Image != "" {
			// Services that build one image agree on its new name, whatever the order.
			built[s.Image] = max(built[s.Image], project+"-"+strings.ToLower(name))
		}
	}
	override := model{
		Services: map[string]service{},
		Volumes:  ownCopies(given.Volumes, project),
		Networks: ownCopies(given.Networks, project),
	}
	for name, s := range given.Services {
		own := service{Image: built[s.Image], Networks: map[string]attachment{}}
		if s.Build != nil {
			// Compose labels an image itself only when it builds with buildx.
			own.Build = &build{Labels: map[string]string{docker.ComposeProjectLabel: project}}
		}
		if s.ContainerName != "" {
			own.ContainerName = project + "-" + name
			// Other services may reach it by the old name.
			for network := range s.Networks {
				if !given.Networks[network].isExternal() {
					own.Networks[network] = attachment{Aliases: []string{s.ContainerName}}
				}
			}
		}
		override.Services[name] = own
	}
	return json.Marshal(override)
}

func (r namedItem) isExternal() bool { return r.External != nil && r.External != false }

func ownCopies(items map[string]namedItem, project string) map[string]namedItem {
	copies := map[string]namedItem{}
	for key, r := range items {
		if !r.isExternal() {
			copies[key] = namedItem{Name: project + "_" + key}
		}
	}
	return copies
}
