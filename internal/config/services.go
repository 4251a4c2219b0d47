package config

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"time"
)

// Services are what any tier can have started before its tests and stopped after them.
type Services struct {
	Compose  Compose  `yaml:"compose"`
	Setup    []string `yaml:"setup"`
	Teardown []string `yaml:"teardown"`
	// SetupTimeout limits compose's start, and each set-up and teardown command.
	SetupTimeout time.Duration `yaml:"setup_timeout"`

	// LateEnv holds the variables of the tier's env that can be expanded only once the services are up.
	LateEnv map[string]string `yaml:"-"`
}

// Used reports whether the tier's tests depend on any service.
func (s Services) Used() bool {
	return s.Compose.Used() || len(s.Setup)+len(s.Teardown)+len(s.LateEnv) > 0
}

// Compose chooses services of a compose file.
type Compose struct {
	File     string   `yaml:"file"`
	Services []string `yaml:"services"`
	Profiles []string `yaml:"profiles"`
}

// Used reports whether any key asks for compose.
func (c Compose) Used() bool { return c.File != "" || len(c.Services)+len(c.Profiles) > 0 }

// TierServices are one tier's services, with what they need to know of the tier.
type TierServices struct {
	Services
	// Tier is the key that holds the settings.
	Tier string
	Env  map[string]string
}

type serviceKeys struct {
	*Services
	env map[string]string
	// defaultTimeout applies where setup_timeout is not set.
	defaultTimeout time.Duration
}

func (c *Config) servicesByTier() map[string]serviceKeys {
	return map[string]serviceKeys{
		"unit":        {&c.Unit.Services, c.Unit.Env, 0},
		"integration": {&c.Integration.Services, c.Integration.Env, 0},
		"script":      {&c.Script.Services, c.Script.Env, 0},
		"e2e":         {&c.E2E.Services, c.E2E.Env, c.E2E.Timeout},
	}
}

// ServicesOf returns a tier's services.
func (c *Config) ServicesOf(tier string) TierServices {
	keys, known := c.servicesByTier()[tier]
	if !known {
		return TierServices{Tier: tier}
	}
	services := TierServices{Services: *keys.Services, Tier: tier, Env: keys.env}
	services.SetupTimeout = cmp.Or(services.SetupTimeout, keys.defaultTimeout)
	return services
}

// prepareServices validates each tier's services, and expands what of its env is known already.
func (c *Config) prepareServices() error {
	byTier := c.servicesByTier()
	for _, tier := range slices.Sorted(maps.Keys(byTier)) {
		keys := byTier[tier]
		if err := cmp.Or(
			c.validateCommands(tier+".setup", keys.Setup), c.validateCommands(tier+".teardown", keys.Teardown),
			c.validateVariableNames(tier+".env", keys.env), c.expandEnv(tier, keys),
		); err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) expandEnv(tier string, keys serviceKeys) error {
	keys.LateEnv = map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(keys.env)) {
		late := false
		expanded, err := Expand(keys.env[name], func(ref Reference) (string, error) {
			if ref.Service != "" && !keys.Compose.Used() {
				return "", fmt.Errorf("%s needs services; set %s.compose.file", ref, tier)
			}
			// A set-up command can hand on any variable.
			value, set := os.LookupEnv(ref.Variable)
			late = late || (!set && !ref.HasDefault) || len(keys.Setup) > 0
			return value, nil
		})
		switch {
		case err != nil:
			return c.Invalid(tier+".env."+name, "%v", err)
		case late:
			keys.LateEnv[name] = keys.env[name]
			delete(keys.env, name)
		default:
			keys.env[name] = expanded
		}
	}
	return nil
}

func (c *Config) validateCommands(key string, commands []string) error {
	for i, command := range commands {
		if strings.TrimSpace(command) == "" {
			return c.Invalid(fmt.Sprint(key, ".", i), "is empty; write a shell command or remove the item")
		}
	}
	return nil
}
