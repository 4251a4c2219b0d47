package config

import (
	"cmp"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/plextest/plextest/configs"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/version"
)

// Sources are the inputs of Load.
type Sources struct {
	// Cwd is the absolute working directory.
	Cwd string
	// File is a config file to use instead of searching for one.
	File string
	// UserFile is the user's own config file, if any. See FindUserFile.
	UserFile string
	// Flags holds the command's flags; those marked with BindFlag set keys.
	Flags *pflag.FlagSet
	// Profile is the name of the profile to apply, if any, or several joined by +.
	Profile string
	// Rules defines the keys under check.rules. Any other key there is an error.
	Rules []RuleDefinition
	// Version is what the key requires is compared with.
	Version version.Version
}

// Load reads these layers, each overriding those before it: the defaults, plextest.yaml, the profiles, the
// user's own file, plextest.local.yaml, the process's environment and the flags. Every error is a usage fault.
func Load(from Sources) (*Config, error) {
	c := newConfig(from)
	if err := c.load(); err != nil {
		// A warning, such as that this plextest may be too old, can explain the error.
		for _, warning := range slices.Backward(c.Warnings) {
			err = fault.Usage("%s\n%w", warning, err)
		}
		return nil, err
	}
	return c, nil
}

func (c *Config) load() error {
	if err := c.locate(c.sources); err != nil {
		return err
	}
	files, err := c.readFiles()
	if err != nil {
		return err
	}
	profiles, err := files.choose(c.Profile)
	if err != nil {
		return fault.Usage("--profile: %w", err)
	}
	if err := files.fill(c, profiles); err != nil {
		return err
	}
	if err := c.expandEarly(); err != nil {
		return err
	}
	if err := cmp.Or(c.validate(), c.prepareServices(), c.readMatrix(files)); err != nil {
		return err
	}
	c.warnOfOverriddenProfiles(profiles)
	c.warnOfUnexpanded()
	return nil
}

// files are the layers of the config's files.
type files struct {
	defaults       layer
	team, personal []layer
	profiles       map[string]layer
}

func (c *Config) readFiles() (f *files, err error) {
	f = &files{}
	f.defaults, err = c.readDefaults()
	if err != nil {
		return nil, err
	}
	f.team, err = c.readTeamFile()
	if err != nil {
		return nil, err
	}
	f.personal, err = c.readPersonalFiles()
	if err != nil {
		return nil, err
	}
	f.profiles, err = c.readProfiles(slices.Concat(f.team, f.personal))
	return f, err
}

// fill sets c's keys from the files, the chosen profiles, the variables and the flags.
func (f *files) fill(c *Config, profiles []layer) error {
	stack := newStack(c, f.defaults)
	for _, top := range slices.Concat(f.team, profiles, f.personal) {
		if err := stack.push(top); err != nil {
			return err
		}
	}
	if err := stack.pushRuleVariables(c.sources); err != nil {
		return err
	}
	return stack.fill(c.sources)
}

// Defaults finds the root and the file as Load does, but reads only the defaults.
func Defaults(from Sources) (*Config, error) {
	c := newConfig(from)
	if err := c.locate(from); err != nil {
		return nil, err
	}
	defaults, err := c.readDefaults()
	if err != nil {
		return nil, err
	}
	root := field{value: reflect.ValueOf(c).Elem()}
	return c, defaults[""].fill(root, "", nil)
}

// newConfig returns a config in which only the rules have their defaults.
func newConfig(from Sources) *Config {
	return &Config{
		Check:      Check{Rules: defaultRules(from.Rules)},
		Profile:    from.Profile,
		sources:    from,
		origins:    map[string]Origin{},
		settings:   map[string]*setting{},
		unexpanded: map[string]error{},
	}
}

// scratch returns a config into which a layer can be decoded in order to validate it.
func (c *Config) scratch() reflect.Value { return reflect.ValueOf(newConfig(c.sources)).Elem() }

func (c *Config) readDefaults() (layer, error) {
	return c.parse(file{shown: "default.yaml"}, configs.DefaultWithoutRules())
}

// readTeamFile returns the layer of plextest.yaml, if there is one.
func (c *Config) readTeamFile() ([]layer, error) {
	if c.File == "" {
		return nil, nil
	}
	top, err := c.read(file{path: c.File, shown: c.relativeToCwd(c.File), kind: FromFile})
	return []layer{top}, err
}

func (c *Config) relativeToCwd(path string) string {
	if relative, err := filepath.Rel(c.sources.Cwd, path); err == nil {
		return relative
	}
	return path
}

func (c *Config) locate(from Sources) error {
	if from.File != "" {
		c.File = resolve(from.Cwd, from.File)
		c.Root = filepath.Dir(c.File)
		if !containsAny(c.Root, ".") {
			return fault.Usage("--config: there is no folder %s; correct the path", c.Root)
		}
		return nil
	}
	home, err := os.UserHomeDir()
	debuglog.Dropped(err, "find the home directory")
	c.Root = findRoot(from.Cwd, home)
	if containsAny(c.Root, FileName) {
		c.File = filepath.Join(c.Root, FileName)
	} else if containsAny(c.Root, misspeltFileName) {
		return fault.Usage("%s would be ignored; rename it to %s", filepath.Join(c.Root, misspeltFileName), FileName)
	}
	return nil
}

// findRoot returns the nearest directory at or above cwd that contains the config
// file or .git. If there is none it returns the outermost Go module or workspace,
// or else cwd.
func findRoot(cwd, home string) string {
	root := cwd
	inModule := false
	for dir := cwd; ; dir = filepath.Dir(dir) {
		// A home directory kept in git is not the repository of everything in it.
		if dir == home && dir != cwd {
			return root
		}
		if containsAny(dir, FileName, misspeltFileName, ".git") {
			return dir
		}
		if containsAny(dir, "go.mod", "go.work") {
			root = dir
			inModule = true
		}
		// A module in a directory that Go ignores is a project of its own.
		name := filepath.Base(dir)
		ignored := name == "testdata" || name == "vendor" ||
			strings.HasPrefix(name, "_") || strings.HasPrefix(name, ".")
		if (inModule && ignored) || dir == filepath.Dir(dir) {
			return root
		}
	}
}

const misspeltFileName = "plextest.yml"

func containsAny(dir string, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		_, err := os.Lstat(filepath.Join(dir, name))
		return err == nil
	})
}
