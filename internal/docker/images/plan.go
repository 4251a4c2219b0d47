// Package images builds a project's test images with docker build.
package images

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/docker/dockerfile"
	"github.com/plextest/plextest/internal/fault"
)

// Spec is a configured image, ready to build.
type Spec struct {
	config.Image
	// Tag is the name as the engine lists it.
	Tag string
	// After holds the configured images that this one is built from.
	After []*Spec

	contextDir, file string
	// bases are all the images that the build reads.
	bases []string
}

// Plan returns the wanted images and those that they are built from, each after
// the ones it needs. It reads the Dockerfiles and needs no engine.
func Plan(c *config.Config, wanted func(config.Image) bool) ([]*Spec, error) {
	p := planner{config: c, done: map[int]*Spec{}}
	for i, image := range c.Images {
		if wanted(image) {
			if _, err := p.add(i, nil); err != nil {
				return nil, err
			}
		}
	}
	return p.ordered, nil
}

// Tags returns the tag of every configured image.
func Tags(c *config.Config) []string {
	tags := make([]string, len(c.Images))
	for i, image := range c.Images {
		tags[i] = config.ImageTag(image.Name)
	}
	return tags
}

type planner struct {
	config  *config.Config
	done    map[int]*Spec
	ordered []*Spec
}

func (p *planner) add(i int, waiting []string) (*Spec, error) {
	if spec := p.done[i]; spec != nil {
		return spec, nil
	}
	c := p.config
	image := p.config.Images[i]
	origin := c.Origin(fmt.Sprintf("images.%d.name", i))
	spec := &Spec{Image: image, Tag: config.ImageTag(image.Name), contextDir: c.Abs(image.Context)}
	if at := slices.Index(waiting, spec.Tag); at >= 0 {
		return nil, fault.Usage("%s: images are built from each other in a circle: %s from %s; change a FROM or a name",
			origin, strings.Join(waiting[at:], " from "), spec.Tag)
	}
	if info, err := os.Stat(spec.contextDir); err != nil || !info.IsDir() {
		return nil, fault.Usage("%s: the context of %s, %s, is not a folder; give its path from the repository's root",
			origin, image.Name, spec.contextDir)
	}
	spec.file = dockerfilePath(c, image)
	text, err := os.ReadFile(spec.file)
	if err != nil {
		return nil, fault.Usage(
			"%s: cannot read the Dockerfile of %s: %w; set dockerfile to its path from the repository's root",
			origin, image.Name, err)
	}
	tags := Tags(c)
	parsed, err := dockerfile.Parse(string(text), image.Args)
	debuglog.Dropped(err, "parse a Dockerfile", "file", spec.file) // The builder reports syntax errors.
	spec.bases = parsed.ImagesFor(image.Target)
	for _, used := range spec.bases {
		if base := slices.Index(tags, config.ImageTag(used)); base >= 0 {
			needed, err := p.add(base, append(waiting, spec.Tag))
			if err != nil {
				return nil, err
			}
			spec.After = append(spec.After, needed)
		}
	}
	p.done[i] = spec
	p.ordered = append(p.ordered, spec)
	return spec, nil
}

// dockerfilePath resolves the path against the root, like every other in the config,
// or else against the context, as Compose does.
func dockerfilePath(c *config.Config, image config.Image) string {
	inContext := filepath.Join(c.Abs(image.Context), filepath.FromSlash(cmp.Or(image.Dockerfile, "Dockerfile")))
	if image.Dockerfile == "" {
		return inContext
	}
	if _, err := os.Stat(c.Abs(image.Dockerfile)); err != nil {
		if _, err := os.Stat(inContext); err == nil {
			return inContext
		}
	}
	return c.Abs(image.Dockerfile)
}
