package config

import (
	"cmp"
	"errors"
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

// Overlay is the type of a profile in Config.Profiles. It is empty, since a profile's keys are read as a layer.
type Overlay struct{}

// topOnlyKeys can be set neither by a profile nor by a variable.
var topOnlyKeys = []string{"profiles", "version", "requires"}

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
	own := c.leaves()
	others := first.leaves()
	for _, key := range slices.Sorted(maps.Keys(own)) {
		value := own[key].value.Interface()
		_, isPath := value.(Path)
		runWide := (isPath && key != "timings") || strings.HasPrefix(key, "coverage.") ||
			slices.Contains([]string{"cache.max_size", "cover", "enforce_budgets", "junit_output"}, key)
		if runWide && !reflect.DeepEqual(value, others[key].value.Interface()) {
			return fault.Usage("%s: the profiles %s and %s give it different values, but a run has only one; "+
				"set it outside the profiles, or run them apart",
				key, cmp.Or(first.Profile, "(none)"), c.Profile)
		}
	}
	return nil
}

// WithProfile loads the config again from the same sources, under another profile or combination.
func (c *Config) WithProfile(name string) (*Config, error) {
	from := c.sources
	from.Profile = name
	return Load(from)
}

// readProfiles reads every profile, chosen or not, so that a misspelt key in one is found at once.
func (c *Config) readProfiles(files []layer) (map[string]layer, error) {
	defined := map[string]layer{}
	for _, top := range files {
		profiles := top["profiles"]
		if profiles == nil {
			continue
		}
		err := profiles.decoder.eachPair(profiles.node, "profiles", func(name, value *yaml.Node) (err error) {
			defined[name.Value], err = c.readProfile(profiles.decoder, name, value)
			return err
		})
		if err != nil {
			return nil, err
		}
	}
	return defined, nil
}

// choose returns the layers of a profile, or of a combination.
func (f *files) choose(combination string) (chosen []layer, err error) {
	names, err := splitProfiles(combination, slices.Sorted(maps.Keys(f.profiles)))
	for _, name := range names {
		chosen = append(chosen, f.profiles[name])
	}
	return chosen, err
}

func (c *Config) readProfile(d decoder, name, content *yaml.Node) (layer, error) {
	if !profileName.MatchString(name.Value) {
		return nil, d.errorf(name, "profiles", "%q cannot name a profile; use letters, digits and . _ -", name.Value)
	}
	d.origin.Profile = name.Value
	top, err := d.flatten(content, c.scratch(), "")
	for _, key := range topOnlyKeys {
		if misplaced := top[key]; misplaced != nil {
			err = d.errorf(misplaced.node, key, "belongs at the top of the file")
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%w (in the profile %s)", err, name.Value)
	}
	return top, nil
}

// splitProfiles returns the profiles in a combination such as pg14+race, each once.
// A profile's own name may contain +, so the longest name that is defined wins.
func splitProfiles(combination string, defined []string) ([]string, error) {
	if combination == "" {
		return nil, nil
	}
	var names []string
	parts := strings.Split(combination, "+")
	for len(parts) > 0 {
		count := len(parts)
		for count > 0 && !slices.Contains(defined, strings.Join(parts[:count], "+")) {
			count--
		}
		if count == 0 {
			return nil, unknownProfile(parts[0], defined)
		}
		if name := strings.Join(parts[:count], "+"); !slices.Contains(names, name) {
			names = append(names, name)
		}
		parts = parts[count:]
	}
	return names, nil
}

func unknownProfile(name string, defined []string) error {
	switch {
	case name == "":
		return errors.New("a name is empty; write a profile's name on each side of the +")
	case len(defined) == 0:
		return fmt.Errorf("no profile is named %q; add it under profiles in %s", name, FileName)
	}
	return fmt.Errorf("no profile is named %q%s\nThe profiles are: %s",
		name, spelling.Hint(name, defined), strings.Join(defined, ", "))
}
