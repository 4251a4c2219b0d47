package config

import "time"

// Script configures the script tier.
type Script struct {
	Dir     string            `yaml:"dir"`
	Build   string            `yaml:"build"`
	Binary  string            `yaml:"binary"`
	Env     map[string]string `yaml:"env"`
	Timeout time.Duration     `yaml:"timeout"`
	Budget  Budget            `yaml:"budget"`
}

func (c *Config) validateScript() error { return nil }
