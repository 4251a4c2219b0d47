package config

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/plextest/plextest/internal/spelling"
)

// MatrixEntry is a tier under a profile, written TIER or TIER:PROFILE.
type MatrixEntry string

// Tier returns the name of the tier.
func (e MatrixEntry) Tier() string {
	tier, _, _ := strings.Cut(string(e), ":")
	return tier
}

// Profile returns the profile or combination of profiles, or "" if there is none.
func (e MatrixEntry) Profile() string {
	_, profile, _ := strings.Cut(string(e), ":")
	return profile
}

// ForEntry returns the config of a matrix entry. Its profiles come on top of c's own.
func (c *Config) ForEntry(entry MatrixEntry) (*Config, error) {
	if entry.Profile() == "" {
		return c, nil
	}
	combination := strings.TrimPrefix(c.Profile+"+"+entry.Profile(), "+")
	names, err := splitProfiles(combination, slices.Collect(maps.Keys(c.Profiles)))
	if err != nil {
		return nil, err
	}
	other, err := c.WithProfile(strings.Join(names, "+"))
	if err != nil {
		return nil, fmt.Errorf("%w (in the matrix entry %s)", err, entry)
	}
	return other, other.agreesWith(c)
}

// SlowPackages returns the package patterns that the unit tier leaves to the other tiers,
// under this config or in an entry of its matrix.
func (c *Config) SlowPackages() []string {
	return slices.Concat(c.packagesKeptBy("integration"), c.packagesKeptBy("e2e"), c.slowInMatrix)
}

// packagesKeptBy returns the packages that a tier keeps from the unit tier.
func (c *Config) packagesKeptBy(tier string) []string {
	switch {
	case tier == "e2e":
		return c.E2E.Packages
	case tier == "integration" && !c.Integration.AlsoUnit:
		return c.Integration.Packages
	}
	return nil
}

// readMatrix validates the entries, and finds the packages that they give to slow tiers.
func (c *Config) readMatrix(files *files) error {
	for i, entry := range c.Matrix {
		key := fmt.Sprint("matrix.", i)
		if err := c.validateEntry(entry, c.Matrix[:i]); err != nil {
			return c.Invalid(key, "%v", err)
		}
		profiles, err := files.choose(entry.Profile())
		if err != nil {
			return c.Invalid(key, "%v", err)
		}
		if entry.Tier() == BaseTier {
			continue
		}
		other := newConfig(c.sources)
		if err := files.fill(other, profiles); err != nil {
			return err
		}
		c.slowInMatrix = append(c.slowInMatrix, other.packagesKeptBy(entry.Tier())...)
	}
	return nil
}

func (c *Config) validateEntry(entry MatrixEntry, earlier []MatrixEntry) error {
	tiers := c.tierNames()
	switch {
	case !slices.Contains(tiers, entry.Tier()):
		return fmt.Errorf("%q is not a tier%s\nWrite TIER or TIER:PROFILE. The tiers are: %s",
			entry.Tier(), spelling.Hint(entry.Tier(), tiers), strings.Join(tiers, ", "))
	case strings.HasSuffix(string(entry), ":"):
		return fmt.Errorf("%q names no profile; add one, or remove the colon", entry)
	case slices.Contains(earlier, entry):
		return fmt.Errorf("%s is listed twice; remove one", entry)
	}
	return nil
}

// tierNames returns the keys of the sections that can have services.
func (c *Config) tierNames() (names []string) {
	for name, section := range fieldsOf(reflect.ValueOf(c).Elem()) {
		if section.value.Kind() == reflect.Struct && section.value.FieldByName("Services").IsValid() {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return names
}
