package config

import (
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/configs"
	"github.com/plextest/plextest/internal/debuglog"
	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/textfile"
)

// Sources are the inputs of Load.
type Sources struct {
	// Cwd is the absolute working directory.
	Cwd string
	// File is a config file to use instead of searching for one.
	File string
	// Flags holds the command's flags; those marked with BindFlag set keys.
	Flags *pflag.FlagSet
	// Profile is the name of the profile to apply, if any.
	Profile string
	// Rules defines the keys under check.rules. Any other key there is an error.
	Rules []RuleDefinition
}

const keyAnnotation = "plextest-config-key"

// BindFlag makes a flag, when it is given, set a config key.
func BindFlag(flags *pflag.FlagSet, name, key string) {
	if err := flags.SetAnnotation(name, keyAnnotation, []string{key}); err != nil {
		panic(err)
	}
}

// Load reads the defaults, then the file, a profile, the process's environment and
// the flags, each overriding the one before. Every error is a usage fault.
func Load(from Sources) (*Config, error) {
	c, err := Defaults(from)
	if err != nil {
		return nil, err
	}
	if c.File != "" {
		data, err := readConfigFile(c.File)
		if err != nil {
			return nil, fault.Usage("cannot read the config: %w", err)
		}
		shown, err := filepath.Rel(from.Cwd, c.File)
		if err != nil {
			shown = c.File
		}
		if err := c.read(shown, data, c.origins); err != nil {
			return nil, err
		}
	}
	if err := c.applyProfile(from.Profile, from.Rules); err != nil {
		return nil, err
	}
	if err := c.override(from); err != nil {
		return nil, err
	}
	if err := c.validate(); err != nil {
		return nil, err
	}
	if err := c.prepareServices(); err != nil {
		return nil, err
	}
	return c, nil
}

// Defaults finds the root and the file as Load does, but reads only the defaults.
func Defaults(from Sources) (*Config, error) {
	c := newConfig(from.Rules)
	if err := c.read("default.yaml", configs.DefaultWithoutRules(), nil); err != nil {
		return nil, err
	}
	if err := c.locate(from); err != nil {
		return nil, err
	}
	return c, nil
}

// newConfig returns a config in which only the rules have their defaults.
func newConfig(rules []RuleDefinition) *Config {
	return &Config{Check: Check{Rules: defaultRules(rules)}, origins: map[string]Origin{}}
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

// override sets keys from flags and non-empty environment variables. A flag wins over a variable.
func (c *Config) override(from Sources) error {
	given := map[string]*pflag.Flag{}
	if from.Flags != nil {
		from.Flags.Visit(func(flag *pflag.Flag) {
			for _, key := range flag.Annotations[keyAnnotation] {
				given[key] = flag
			}
		})
	}
	leaves := c.settable()
	for _, key := range slices.Sorted(maps.Keys(leaves)) {
		origin := EnvName(key)
		text := os.Getenv(EnvName(key))
		if flag := given[key]; flag != nil {
			origin = "--" + flag.Name
			text = flag.Value.String()
		} else if text == "" || key == "version" {
			// PLEXTEST_VERSION commonly pins the release that a CI job installs.
			continue
		}
		d := decoder{
			where:   func(*yaml.Node) Origin { return Origin{Source: origin} },
			base:    from.Cwd,
			origins: c.origins,
		}
		leaf := leaves[key]
		if err := d.decode(nodeOf(text, leaf.value.Kind()), leaf.value, key, leaf.choices); err != nil {
			return err
		}
	}
	return nil
}

// nodeOf parses a variable's text as the kind of value that its key expects. A
// list is comma-separated, unless it is written as YAML.
func nodeOf(text string, kind reflect.Kind) *yaml.Node {
	if kind == reflect.Slice || kind == reflect.Map || kind == reflect.Pointer || kind == reflect.Struct {
		if documents, _ := textfile.ParseYAML(text); strings.IndexAny(text, "[{") == 0 && len(documents) > 0 {
			return documents[0]
		}
	}
	if kind != reflect.Slice {
		return &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	}
	list := &yaml.Node{Kind: yaml.SequenceNode}
	for item := range strings.SplitSeq(text, ",") {
		list.Content = append(list.Content, nodeOf(strings.TrimSpace(item), reflect.String))
	}
	return list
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
