package config

import "time"

// Fuzz configures the fuzz tier.
type Fuzz struct {
	Time     time.Duration     `yaml:"time"`
	Replay   bool              `yaml:"replay"`
	Corpus   Path              `yaml:"corpus"`
	Packages []string          `yaml:"packages"`
	Exclude  []string          `yaml:"exclude"`
	Flags    []string          `yaml:"flags"`
	Env      map[string]string `yaml:"env"`
	BuildEnv map[string]string `yaml:"build_env"`
	Timeout  time.Duration     `yaml:"timeout"`
	Services `yaml:",inline"`
}

func (c *Config) validateFuzz() error {
	if c.Fuzz.Time <= 0 {
		return c.Invalid("fuzz.time", "leaves no time to fuzz; give a duration such as 10m, or use --replay")
	}
	return nil
}
