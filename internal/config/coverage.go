package config

// Coverage says what --cover counts, and how much it has to find.
type Coverage struct {
	Min        Percent  `yaml:"min"`
	MinChanged Percent  `yaml:"min_changed"`
	Base       string   `yaml:"base"`
	Packages   []string `yaml:"packages"`
	Exclude    []string `yaml:"exclude"`
}

// Percent is a number from 0 to 100.
type Percent float64

// WantsCoverage reports whether the run is under --cover, or was asked for a file that needs it.
// In a config file, coverprofile only says where the profile goes, as it did before --cover.
func (c *Config) WantsCoverage() bool {
	return c.Cover || c.Cobertura != "" || (c.CoverProfile != "" && c.Origin("coverprofile").Kind == FromFlag)
}
