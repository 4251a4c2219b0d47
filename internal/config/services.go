package config

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/bmatcuk/doublestar/v4"

	"github.com/plextest/plextest/internal/spelling"
)

// Services are the keys that every tier has, for what goes on around its tests.
type Services struct {
	Programs   map[string]Program `yaml:"services"`
	Compose    Compose            `yaml:"compose"`
	Setup      []string           `yaml:"setup"`
	BeforeEach []string           `yaml:"before_each"`
	Teardown   []string           `yaml:"teardown"`
	// SetupTimeout limits the start of the services, and each command.
	SetupTimeout time.Duration `yaml:"setup_timeout"`
	// SetupInputs is nil where every file counts.
	SetupInputs  []string `yaml:"setup_inputs"`
	Exclusive    Globs    `yaml:"exclusive"`
	CacheResults bool     `yaml:"cache_results"`

	// LateEnv holds the variables of the tier's env that can be expanded only once the services are up.
	LateEnv map[string]string `yaml:"-"`
	// EmptyEnv holds a warning for each variable of the tier's env that was expanded from an empty one.
	EmptyEnv []string `yaml:"-"`
}

// Program is a service that runs on this machine.
type Program struct {
	// Run is the shell command that starts the service. It has to stay in the foreground.
	Run string `yaml:"run"`
	// Ready is a command that is repeated until it succeeds. Empty waits for the port to accept a connection.
	Ready string `yaml:"ready"`
	// AfterSetup starts it after the set-up commands, and not before them.
	AfterSetup bool `yaml:"after_setup"`
}

// Used reports whether the tier's tests depend on anything that these keys set up.
func (s Services) Used() bool { return s.Compose.Used() || s.RunsCommands() || len(s.LateEnv) > 0 }

// RunsCommands reports whether the tier runs any shell command of these keys.
func (s Services) RunsCommands() bool { return len(s.ShellCommands()) > 0 }

// ShellCommands returns every shell command of these keys, in no fixed order.
func (s Services) ShellCommands() []string {
	commands := slices.Concat(s.Setup, s.BeforeEach, s.Teardown)
	for _, program := range s.Programs {
		commands = append(commands, program.Run, program.Ready)
	}
	return commands
}

// UsesSlots reports whether each slot has something to itself, so that test processes can run side by side.
func (s Services) UsesSlots() bool {
	return len(s.BeforeEach) > 0 || slices.ContainsFunc(slices.Collect(maps.Values(s.LateEnv)), UsesSlot)
}

// Compose chooses services of a compose file.
type Compose struct {
	// File turns override files off, as with docker compose --file. Empty is the files that docker compose would
	// read in the root, including those in COMPOSE_FILE.
	File string `yaml:"file"`
	// Services are started with those that they depend on. Empty is all.
	Services []string `yaml:"services"`
	// Profiles are the compose file's own profiles to turn on.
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
		"fuzz":        {&c.Fuzz.Services, c.Fuzz.Env, 0},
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

// HasPrograms reports whether any tier has a service that runs without Docker.
func (c *Config) HasPrograms() bool {
	hasSome := func(keys serviceKeys) bool { return len(keys.Programs) > 0 }
	return slices.ContainsFunc(slices.Collect(maps.Values(c.servicesByTier())), hasSome)
}

// prepareServices validates each tier's services, and expands what of its env is known already.
func (c *Config) prepareServices() error {
	byTier := c.servicesByTier()
	for _, tier := range slices.Sorted(maps.Keys(byTier)) {
		keys := byTier[tier]
		if err := cmp.Or(
			c.validatePrograms(tier, keys),
			c.validateCommands(tier, "setup", keys.Setup, keys),
			c.validateCommands(tier, "before_each", keys.BeforeEach, keys),
			c.validateCommands(tier, "teardown", keys.Teardown, keys),
			c.validatePatterns(tier+".setup_inputs", keys.SetupInputs),
			c.ValidateGlobs(tier+".exclusive", keys.Exclusive),
			c.validateVariableNames(tier+".env", keys.env),
			c.expandEnv(tier, keys),
		); err != nil {
			return err
		}
	}
	return nil
}

// checkReference refuses the address of a service that the tier does not have.
func (keys serviceKeys) checkReference(tier string, ref Reference) error {
	if ref.Kind == ToCompose && !keys.Compose.Used() {
		return fmt.Errorf("%s needs services; set %s.compose.file", ref, tier)
	}
	if _, known := keys.Programs[ref.Name]; ref.Kind == ToService && !known {
		hint := spelling.Hint(ref.Name, slices.Sorted(maps.Keys(keys.Programs)))
		return fmt.Errorf("%s: %s.services has no %s%s", ref, tier, ref.Name, cmp.Or(hint, "; add it"))
	}
	return nil
}

func (c *Config) expandEnv(tier string, keys serviceKeys) error {
	keys.LateEnv = map[string]string{}
	keys.EmptyEnv = nil
	for _, name := range slices.Sorted(maps.Keys(keys.env)) {
		key := tier + ".env." + name
		late := false
		var empty []string
		expanded, err := Expand(keys.env[name], func(ref Reference) (string, error) {
			value, known := ref.ValueIn(os.LookupEnv)
			// A set-up command can export any variable.
			late = late || ref.Kind != ToVariable || !known || len(keys.Setup) > 0
			if value == "" && ref.Default == nil {
				empty = append(empty, EmptyWarning(key, ref))
			}
			return value, keys.checkReference(tier, ref)
		})
		switch {
		case err != nil:
			return c.Invalid(key, "%v", err)
		case late:
			keys.LateEnv[name] = keys.env[name]
			delete(keys.env, name)
		default:
			keys.env[name] = expanded
			keys.EmptyEnv = append(keys.EmptyEnv, empty...)
		}
	}
	return nil
}

// EmptyWarning says that the value of a key uses a variable which is empty.
func EmptyWarning(key string, ref Reference) string {
	return fmt.Sprintf("%s: %s is empty, and tests often skip themselves then; "+
		"check what sets it, or write ${{ env.%s || '' }} to allow that", key, ref, ref.Name)
}

var programName = regexp.MustCompile(`^[\w-]+$`)

func (c *Config) validatePrograms(tier string, keys serviceKeys) error {
	for _, name := range slices.Sorted(maps.Keys(keys.Programs)) {
		key := tier + ".services." + name
		program := keys.Programs[name]
		if !programName.MatchString(name) {
			return c.Invalid(key, "a service's name can have only letters, digits, _ and -; rename it")
		}
		if strings.TrimSpace(program.Run) == "" {
			return c.Invalid(key, "has no run; give it the command that starts the service and stays in the foreground")
		}
		if err := cmp.Or(
			c.validateReferences(tier, key+".run", program.Run, keys, false),
			c.validateReferences(tier, key+".ready", program.Ready, keys, false),
		); err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) validateCommands(tier, list string, commands []string, keys serviceKeys) error {
	for i, command := range commands {
		key := fmt.Sprint(tier, ".", list, ".", i)
		if strings.TrimSpace(command) == "" {
			return c.Invalid(key, "is empty; write a shell command or remove the item")
		}
		if err := c.validateReferences(tier, key, command, keys, list == "before_each"); err != nil {
			return err
		}
	}
	return nil
}

func (c *Config) validateReferences(tier, key, command string, keys serviceKeys, inSlot bool) error {
	expanded, err := ExpandCommand(command, func(ref Reference) (string, error) {
		if ref.Kind == ToSlot && !inSlot {
			return "", fmt.Errorf("%s has a value only in before_each and the tests; move the command there", ref)
		}
		return "", keys.checkReference(tier, ref)
	})
	if err != nil {
		return c.Invalid(key, "%v", err)
	}
	// This is no error, since the text can be a template for another program.
	if strings.Contains(expanded, "${{") {
		c.warn(c.Invalid(key, "a command expands only addresses and the slot, so its other ${{ ... }} stays text; "+
			"write a variable as $NAME, or as ${NAME:-default}").Error())
	}
	return nil
}

func (c *Config) validatePatterns(key string, patterns []string) error {
	for i, pattern := range patterns {
		if strings.TrimSpace(pattern) == "" || !doublestar.ValidatePattern(pattern) {
			return c.Invalid(fmt.Sprint(key, ".", i), "%q is not a path or a glob; correct it or remove the item", pattern)
		}
	}
	return nil
}
