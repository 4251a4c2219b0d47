package config

import (
	"fmt"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/plextest/plextest/internal/fault"
	"github.com/plextest/plextest/internal/spelling"
)

// profileVariable selects profiles when --profile is not given.
const profileVariable = "PLEXTEST_PROFILE"

// Overlay is a profile's keys, which are read on top of the rest of the file.
type Overlay struct {
	node    *yaml.Node
	decoder decoder
}

// A profile's name is used in file names and command lines.
var profileName = regexp.MustCompile(`^\w[\w.+-]{0,63}$`)

// LoadProfiles returns the config under each named profile, in order. With no
// names, and none in PLEXTEST_PROFILE, it returns the config as it is.
func LoadProfiles(from Sources, names []string) (loaded []*Config, err error) {
	if listed := os.Getenv(profileVariable); len(names) == 0 && listed != "" {
		names = strings.Split(listed, ",")
	}
	if len(names) == 0 {
		c, err := Load(from)
		return []*Config{c}, err
	}
	for _, name := range names {
		from.Profile = strings.TrimSpace(name)
		if from.Profile == "" {
			return nil, fault.Usage("--profile: a name is empty; name a profile, or leave the flag out")
		}
		if slices.ContainsFunc(loaded, func(c *Config) bool { return c.Profile == from.Profile }) {
			continue
		}
		c, err := Load(from)
		if err != nil {
			return nil, err
		}
		loaded = append(loaded, c)
		if err := c.agreesWith(loaded[0]); err != nil {
			return nil, err
		}
	}
	return loaded, nil
}

// agreesWith returns an error if two profiles differ in a key that applies to the whole run.
func (c *Config) agreesWith(first *Config) error {
	own := leavesOf(reflect.ValueOf(c).Elem(), "")
	others := leavesOf(reflect.ValueOf(first).Elem(), "")
	for _, key := range slices.Sorted(maps.Keys(own)) {
		value := own[key].value.Interface()
		_, isPath := value.(Path)
		runWide := (isPath && key != "timings") ||
			slices.Contains([]string{"cache.max_size", "enforce_budgets", "junit_output"}, key)
		if runWide && value != others[key].value.Interface() {
			return fault.Usage("%s: the profiles %s and %s give it different values, but a run has only one; "+
				"set it outside the profiles, or run them apart",
				key, first.Profile, c.Profile)
		}
	}
	return nil
}

// applyProfile also reads the profiles that were not chosen, so that a misspelt key in one is found at once.
func (c *Config) applyProfile(chosen string, rules []RuleDefinition) error {
	names := slices.Sorted(maps.Keys(c.Profiles))
	if _, known := c.Profiles[chosen]; chosen != "" && !known {
		if len(names) == 0 {
			return fault.Usage("--profile: no profile is named %q; add it under profiles in %s", chosen, FileName)
		}
		return fault.Usage("--profile: no profile is named %q%s\nThe profiles are: %s",
			chosen, spelling.Hint(chosen, names), strings.Join(names, ", "))
	}
	c.Profile = chosen
	discarded := newConfig(rules)
	for _, name := range names {
		if !profileName.MatchString(name) {
			return c.Invalid("profiles", "%q cannot name a profile; use letters, digits and . _ + -", name)
		}
		into := discarded
		if name == chosen {
			into = c
		}
		if err := c.Profiles[name].readInto(into); err != nil {
			return fmt.Errorf("%w (in the profile %s)", err, name)
		}
	}
	return nil
}

func (o Overlay) readInto(c *Config) error {
	if o.node == nil {
		return nil
	}
	d := o.decoder
	d.origins = c.origins
	d.mergesMaps = true
	err := d.eachPair(o.node, "", func(name, _ *yaml.Node) error {
		if name.Value == "profiles" || name.Value == "version" {
			return d.errorf(name, name.Value, "belongs at the top of the file")
		}
		return nil
	})
	if err != nil {
		return err
	}
	return d.decode(o.node, reflect.ValueOf(c).Elem(), "", nil)
}
