package services

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/docker"
)

// model is the part of a compose file in which a name can be shared with another project. It is read
// from the JSON that compose config prints, and written as YAML. In both, a $ is written twice.
type model struct {
	Services map[string]service   `yaml:"services"`
	Volumes  map[string]namedItem `yaml:"volumes,omitempty"`
	Networks map[string]namedItem `yaml:"networks,omitempty"`
}

type service struct {
	ContainerName string                `json:"container_name" yaml:"container_name,omitempty"`
	Image         string                `yaml:"image,omitempty"`
	Build         *build                `yaml:"build,omitempty"`
	Networks      map[string]attachment `yaml:"networks,omitempty"`
	NetworkMode   string                `json:"network_mode" yaml:"network_mode,omitempty"`
	IPC           string                `yaml:"ipc,omitempty"`
	PID           string                `yaml:"pid,omitempty"`
	VolumesFrom   *replacement          `json:"volumes_from" yaml:"volumes_from,omitempty"`
	ExternalLinks *replacement          `json:"external_links" yaml:"external_links,omitempty"`
	Labels        map[string]string     `yaml:"labels,omitempty"`
}

type build struct {
	Context            string            `yaml:"context,omitempty"`
	Dockerfile         string            `yaml:"dockerfile,omitempty"`
	DockerfileInline   string            `json:"dockerfile_inline" yaml:"dockerfile_inline,omitempty"`
	Target             string            `yaml:"target,omitempty"`
	Args               map[string]string `yaml:"args,omitempty"`
	AdditionalContexts map[string]string `json:"additional_contexts" yaml:"additional_contexts,omitempty"`
	Tags               *replacement      `yaml:"tags,omitempty"`
	Labels             map[string]string `yaml:"labels,omitempty"`
}

type attachment struct {
	Aliases []string `yaml:"aliases,omitempty"`
}

// namedItem is a volume or a network.
type namedItem struct {
	Name string `yaml:"name"`
	// External is true, or in some releases an object.
	External any `yaml:"external,omitempty"`
}

func (n namedItem) isExternal() bool { return n.External != nil && n.External != false }

// replacement is a list that takes the place of the user's. Compose would otherwise join the two.
type replacement []string

// replacementsSince is the first Compose that knows the !override tag. An older one ignores it.
const replacementsSince = "2.24.4"

func (r replacement) MarshalYAML() (any, error) {
	var node yaml.Node
	err := node.Encode([]string(r))
	node.Tag = "!override"
	return &node, err
}

func (r *replacement) items() []string {
	if r == nil {
		return nil
	}
	return *r
}

// replaces returns the key of a replacement in the model, if it has one.
func (m model) replaces() string {
	for _, name := range slices.Sorted(maps.Keys(m.Services)) {
		switch s := m.Services[name]; {
		case s.Build != nil && s.Build.Tags != nil:
			return name + ".build.tags"
		case s.VolumesFrom != nil:
			return name + ".volumes_from"
		case s.ExternalLinks != nil:
			return name + ".external_links"
		}
	}
	return ""
}

// renames maps the fixed names of a compose file to the run's own.
type renames struct {
	project string
	// images is keyed by config.ImageTag.
	images     map[string]string
	containers map[string]string
}

// renamesFor leaves the name host alone: it is the container that plextest itself may run in.
func renamesFor(given model, project, host string) renames {
	r := renames{project: project, images: map[string]string{}, containers: map[string]string{host: host}}
	for name, s := range given.Services {
		if s.ContainerName != "" {
			r.containers[s.ContainerName] = project + "-" + name
		}
		if s.Build != nil && s.Image != "" {
			// Services that build one image agree on its new name, whatever the order.
			tag := config.ImageTag(s.Image)
			r.images[tag] = max(r.images[tag], r.defaultImage(name))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(given.Services)) {
		if s := given.Services[name]; s.Build != nil {
			for _, tag := range s.Build.Tags.items() {
				if r.image(tag) == "" {
					r.images[config.ImageTag(tag)] = r.builtBy(name, s)
				}
			}
		}
	}
	return r
}

// image returns "" for an image that no service builds.
func (r renames) image(name string) string { return r.images[config.ImageTag(name)] }

// defaultImage is what Compose calls the image of a service that gives it no name.
func (r renames) defaultImage(service string) string {
	return r.project + "-" + strings.ToLower(service)
}

// builtBy returns the run's name for the image that a service builds.
func (r renames) builtBy(name string, s service) string {
	if s.Image == "" {
		return r.defaultImage(name)
	}
	return r.image(s.Image)
}

// container renames a value of the form container:NAME or container:NAME:MODE, and returns any other as it is.
func (r renames) container(value string) (string, error) {
	target, isContainer := strings.CutPrefix(value, "container:")
	if !isContainer {
		return value, nil
	}
	name, _, _ := strings.Cut(target, ":")
	if r.containers[name] == "" {
		return "", fmt.Errorf("%s is no container of this run, and may be one of your own stack; "+
			"refer to its service instead, or start that service too", value)
	}
	return "container:" + r.containers[name] + strings.TrimPrefix(target, name), nil
}

// overrideFor returns a compose file that moves fixed names into the project.
// Otherwise a run would clash with the developer's own containers, write to
// their volumes and replace their images.
func overrideFor(given model, r renames) (model, error) {
	override := model{
		Services: map[string]service{},
		Volumes:  ownCopies(given.Volumes, r.project),
		Networks: ownCopies(given.Networks, r.project),
	}
	for _, name := range slices.Sorted(maps.Keys(given.Services)) {
		s := given.Services[name]
		own := service{Image: r.image(s.Image), Build: r.ownBuild(s.Build), Labels: given.protectiveLabels()}
		if s.ContainerName != "" {
			own.ContainerName = r.containers[s.ContainerName]
			// Other services may reach it by the old name.
			own.Networks = map[string]attachment{}
			for network := range s.Networks {
				if !given.Networks[network].isExternal() {
					own.Networks[network] = attachment{Aliases: []string{s.ContainerName}}
				}
			}
		}
		if err := r.redirect(s, &own); err != nil {
			return model{}, fmt.Errorf("the service %s: %w", name, err)
		}
		override.Services[name] = own
	}
	return override, nil
}

func (r renames) ownBuild(given *build) *build {
	if given == nil {
		return nil
	}
	// Compose labels an image itself only when it builds with buildx.
	own := &build{Labels: map[string]string{docker.ComposeProjectLabel: r.project}}
	if len(given.Tags.items()) > 0 {
		own.Tags = &replacement{}
	}
	return own
}

// redirect points a service's references to containers at those of the run.
func (r renames) redirect(given service, own *service) (err error) {
	for field, value := range map[*string]string{
		&own.NetworkMode: given.NetworkMode,
		&own.IPC:         given.IPC,
		&own.PID:         given.PID,
	} {
		*field, err = r.container(value)
		if err != nil {
			return err
		}
	}
	var sources, links replacement
	for _, source := range given.VolumesFrom.items() {
		source, err := r.container(source)
		if err != nil {
			return err
		}
		sources = append(sources, source)
	}
	if !slices.Equal(sources, given.VolumesFrom.items()) {
		own.VolumesFrom = &sources
	}
	for _, link := range given.ExternalLinks.items() {
		name, alias, _ := strings.Cut(link, ":")
		if renamed := r.containers[name]; renamed != "" {
			link = renamed + ":" + cmp.Or(alias, name)
		}
		links = append(links, link)
	}
	if !slices.Equal(links, given.ExternalLinks.items()) {
		own.ExternalLinks = &links
	}
	return nil
}

// protectiveLabels keep preclean from taking an external volume for an anonymous one.
func (m model) protectiveLabels() map[string]string {
	var names []string
	for _, volume := range m.Volumes {
		if volume.isExternal() && docker.LooksAnonymous(volume.Name) {
			names = append(names, volume.Name)
		}
	}
	if len(names) == 0 {
		return nil
	}
	slices.Sort(names)
	return map[string]string{docker.ExternalVolumesLabel: strings.Join(names, ",")}
}

func ownCopies(items map[string]namedItem, project string) map[string]namedItem {
	copies := map[string]namedItem{}
	for key, item := range items {
		if !item.isExternal() {
			copies[key] = namedItem{Name: project + "_" + key}
		}
	}
	return copies
}
