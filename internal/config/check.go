package config

// Check configures plextest check.
type Check struct {
	Rules struct{} `yaml:"rules"`
}

func (c *Config) validateCheck() error { return nil }
