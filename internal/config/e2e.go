package config

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// E2E configures the E2E tier.
type E2E struct {
	Services   `yaml:",inline"`
	Dir        string            `yaml:"dir"`
	Suites     []string          `yaml:"suites"`
	Packages   []string          `yaml:"packages"`
	Tags       []string          `yaml:"tags"`
	Flags      []string          `yaml:"flags"`
	BuildEnv   map[string]string `yaml:"build_env"`
	Scripts    Globs             `yaml:"scripts"`
	Commands   []ScriptCommand   `yaml:"commands"`
	Build      string            `yaml:"build"`
	Env        map[string]string `yaml:"env"`
	Timeout    time.Duration     `yaml:"timeout"`
	Artifacts  string            `yaml:"artifacts"`
	Cluster    Cluster           `yaml:"cluster"`
	Chainsaw   Chainsaw          `yaml:"chainsaw"`
	Playwright Playwright        `yaml:"playwright"`
	Budget     Budget            `yaml:"budget"`
}

// The values of e2e.cluster.provider.
const (
	ProviderKind     = "kind"
	ProviderExisting = "existing"
	ProviderNone     = "none"
)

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

// NoPlaywright, as e2e.playwright.dir, disables the repository's Playwright specs.
const NoPlaywright = "none"

// Playwright adjusts how Playwright is run.
type Playwright struct {
	Dir   string   `yaml:"dir"`
	Flags []string `yaml:"flags"`
}

func (c *Config) validateE2E() error {
	const notTheRoot = "Chainsaw would take any folder with files like 01-x.yaml for a test; " +
		"name a folder below the repository's root"
	if c.containsRoot(c.E2E.Dir) {
		return c.Invalid("e2e.dir", notTheRoot)
	}
	for i, suite := range c.E2E.Suites {
		if c.containsRoot(suite) {
			return c.Invalid(fmt.Sprint("e2e.suites.", i), notTheRoot)
		}
	}
	if c.E2E.Artifacts == "" {
		return c.Invalid("e2e.artifacts", "is empty; name a folder for the logs of a failed run")
	}
	if _, set := c.E2E.Env["KUBECONFIG"]; set {
		return c.Invalid("e2e.env", "plextest sets KUBECONFIG; "+
			"for a cluster of your own set e2e.cluster.provider to existing and name e2e.cluster.kubeconfig")
	}
	return cmp.Or(c.ValidateTags("e2e.tags", c.E2E.Tags), c.validateCluster(), c.validateToolFlags(),
		c.ValidateGlobs("e2e.scripts", c.E2E.Scripts), c.validateTestCommands("e2e.commands", c.E2E.Commands))
}

func (c *Config) containsRoot(dir string) bool {
	rel, err := filepath.Rel(c.Abs(dir), c.Root)
	return err == nil && filepath.IsLocal(rel)
}

func (c *Config) validateCluster() error {
	cluster := c.E2E.Cluster
	named := cluster.Kubeconfig != "" || cluster.Context != ""
	switch {
	case cluster.Provider == ProviderExisting && !named:
		return c.Invalid("e2e.cluster.provider",
			"existing never falls back on your current context; name e2e.cluster.kubeconfig or e2e.cluster.context")
	case named && c.Origin("e2e.cluster.provider").IsDefault():
		key := "e2e.cluster.kubeconfig"
		if cluster.Kubeconfig == "" {
			key = "e2e.cluster.context"
		}
		return c.Invalid(key, "is read only for a cluster of your own; set e2e.cluster.provider to existing")
	case cluster.ReadyTimeout <= 0:
		return c.Invalid("e2e.cluster.ready_timeout", "must be more than 0s")
	}
	return nil
}

// validateToolFlags rejects the flags that would override those that plextest passes.
func (c *Config) validateToolFlags() error {
	const reports, shards = "plextest reads the report itself; use its --junit or --json", "use plextest's --shard"
	tools := []struct {
		key   string
		flags []string
		cures map[string]string
	}{
		{"e2e.chainsaw.flags", c.E2E.Chainsaw.Flags, map[string]string{
			"--report-format": reports, "--report-path": reports, "--report-name": reports,
			"--shard-index": shards, "--shard-count": shards,
			"--config":           "set e2e.chainsaw.config",
			"--test-dir":         "list the folder in e2e.suites",
			"--no-cluster":       "set e2e.cluster.provider to none",
			"--pause-on-failure": "use plextest's --keep, with Chainsaw's --skip-delete",
		}},
		{"e2e.playwright.flags", c.E2E.Playwright.Flags, map[string]string{
			"--reporter": reports, "--shard": shards, "--list": "use plextest list e2e",
		}},
	}
	for _, tool := range tools {
		for i, flag := range tool.flags {
			name, _, _ := strings.Cut(flag, "=")
			if cure, owned := tool.cures[name]; owned {
				return c.Invalid(fmt.Sprint(tool.key, ".", i), "%s cannot be passed on: %s", name, cure)
			}
		}
	}
	return nil
}

// E2EDir returns the absolute e2e.dir, or "" if that is the default and does not exist.
func (c *Config) E2EDir() (string, error) { return c.tierDir("e2e.dir", c.E2E.Dir, "tests/e2e") }

// E2ESuiteDirs returns the absolute directories of e2e.suites, all of which must
// exist, or else E2EDir if there is one.
func (c *Config) E2ESuiteDirs() ([]string, error) {
	if len(c.E2E.Suites) == 0 {
		dir, err := c.E2EDir()
		if dir == "" {
			return nil, err
		}
		return []string{dir}, nil
	}
	var dirs []string
	for i, suite := range c.E2E.Suites {
		dir, err := c.existingDir(fmt.Sprint("e2e.suites.", i), suite)
		if err != nil {
			if _, missing := os.Stat(filepath.Join(c.Abs(c.E2E.Dir), suite)); missing == nil {
				err = fmt.Errorf("%w; did you mean %q?", err, c.E2E.Dir+"/"+suite)
			}
			return nil, err
		}
		dirs = append(dirs, dir)
	}
	return dirs, nil
}

// PlaywrightDir returns the absolute e2e.playwright.dir, or "" if it is not set.
func (c *Config) PlaywrightDir() (string, error) {
	if c.E2E.Playwright.Dir == "" || c.E2E.Playwright.Dir == NoPlaywright {
		return "", nil
	}
	return c.existingDir("e2e.playwright.dir", c.E2E.Playwright.Dir)
}
