package config

import "time"

// E2E configures the E2E tier.
type E2E struct {
	Dir        string            `yaml:"dir"`
	Suites     []string          `yaml:"suites"`
	Setup      []string          `yaml:"setup"`
	Env        map[string]string `yaml:"env"`
	Timeout    time.Duration     `yaml:"timeout"`
	Artifacts  string            `yaml:"artifacts"`
	Cluster    Cluster           `yaml:"cluster"`
	Chainsaw   Chainsaw          `yaml:"chainsaw"`
	Playwright Playwright        `yaml:"playwright"`
	Budget     Budget            `yaml:"budget"`
}

// Cluster says where the E2E tests run.
type Cluster struct {
	Provider     string        `yaml:"provider" oneof:"kind existing none"`
	NodeImage    string        `yaml:"node_image"`
	KindConfig   string        `yaml:"kind_config"`
	ReadyTimeout time.Duration `yaml:"ready_timeout"`
	Kubeconfig   string        `yaml:"kubeconfig"`
	Context      string        `yaml:"context"`
}

// Chainsaw adjusts how Chainsaw is run.
type Chainsaw struct {
	Config string   `yaml:"config"`
	Flags  []string `yaml:"flags"`
}

// Playwright adjusts how Playwright is run.
type Playwright struct {
	Dir   string   `yaml:"dir"`
	Flags []string `yaml:"flags"`
}

func (c *Config) validateE2E() error { return nil }
