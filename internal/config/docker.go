package config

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

// Image is a test image that plextest builds.
type Image struct {
	Name       string            `yaml:"name"`
	Context    string            `yaml:"context"`
	Dockerfile string            `yaml:"dockerfile"`
	Args       map[string]string `yaml:"args"`
	Target     string            `yaml:"target"`
	Labels     map[string]string `yaml:"labels"`
	Tiers      []string          `yaml:"tiers" oneof:"integration script e2e"`
}

func (c *Config) validateDocker() error { return nil }
