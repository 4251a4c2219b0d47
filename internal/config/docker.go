package config

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/distribution/reference"
)

// Docker says how the tiers treat the engine.
type Docker struct {
	Required bool `yaml:"required"`
	Ryuk     bool `yaml:"ryuk"`
}

// Preclean says which leftovers to remove.
type Preclean struct {
	Labels      []string `yaml:"labels"`
	ImageLabels []string `yaml:"image_labels"`
	Scope       string   `yaml:"scope" oneof:"labels project"`
}

// ScopeProject is the preclean.scope that leaves other projects alone.
const ScopeProject = "project"

// ProjectOnly reports whether the leftovers of other projects are to stay.
func (p Preclean) ProjectOnly() bool { return p.Scope == ScopeProject }

// Image is a test image that plextest builds.
type Image struct {
	// Name is the image's name and tag, and is required.
	Name string `yaml:"name"`
	// Context is the build context. Empty is the root.
	Context string `yaml:"context"`
	// Dockerfile is a path from the root or, if no file is there, from Context. Empty is the usual name in
	// Context.
	Dockerfile string `yaml:"dockerfile"`
	// Args are the build arguments.
	Args map[string]string `yaml:"args"`
	// Target is the stage to build. Empty is the last.
	Target string `yaml:"target"`
	// Labels are put on the image.
	Labels map[string]string `yaml:"labels"`
	// Tiers need the image. Empty is integration and e2e.
	Tiers []string `yaml:"tiers" oneof:"integration script e2e"`
}

// NeededBy reports whether a tier builds the image. Scripts seldom use an
// engine, so they get only the images that name their tier.
func (i Image) NeededBy(tier string) bool {
	if len(i.Tiers) == 0 {
		return tier == "integration" || tier == "e2e"
	}
	return slices.Contains(i.Tiers, tier)
}

// ImageTag returns a name as the engine lists it, such as app:latest for
// docker.io/library/app. What is not a name is returned as it is.
func ImageTag(name string) string {
	named, err := reference.ParseNormalizedNamed(name)
	if err != nil {
		return name
	}
	return reference.FamiliarString(reference.TagNameOnly(named))
}

func (c *Config) validateDocker() error {
	err := cmp.Or(
		c.validateLabels("preclean.labels", c.Preclean.Labels),
		c.validateLabels("preclean.image_labels", c.Preclean.ImageLabels),
	)
	for i := range c.Images {
		err = cmp.Or(err, c.validateImage(i))
	}
	return err
}

func (c *Config) validateLabels(key string, labels []string) error {
	for i, label := range labels {
		item := fmt.Sprintf("%s.%d", key, i)
		name, _, _ := strings.Cut(label, "=")
		if strings.TrimSpace(name) == "" {
			return c.Invalid(item, "the label %q has an empty name; write name or name=value, or remove it", label)
		}
		if strings.TrimSpace(name) != name {
			return c.Invalid(item, "the label %q would match nothing; remove the spaces around its name", label)
		}
	}
	return nil
}

func (c *Config) validateImage(i int) error {
	image := c.Images[i]
	key := fmt.Sprintf("images.%d.", i)
	if image.Name == "" {
		return c.Invalid(key+"name", "an image needs a name, such as myapp:test")
	}
	named, err := reference.ParseNormalizedNamed(image.Name)
	if err != nil {
		return c.Invalid(key+"name", "%q: %v; write a name such as myapp:test", image.Name, err)
	}
	if _, digested := named.(reference.Digested); digested {
		return c.Invalid(key+"name", "a build cannot be given a digest; remove it from %q", image.Name)
	}
	if slices.ContainsFunc(c.Images[:i], func(other Image) bool { return ImageTag(other.Name) == ImageTag(image.Name) }) {
		return c.Invalid(key+"name", "an earlier image is also called %s; give each its own name or tag",
			ImageTag(image.Name))
	}
	for field, pairs := range map[string]map[string]string{"args": image.Args, "labels": image.Labels} {
		for name := range pairs {
			if strings.TrimSpace(name) == "" || strings.Contains(name, "=") {
				return c.Invalid(key+field, "%q is not a name; write each entry as name: value", name)
			}
		}
	}
	return nil
}
