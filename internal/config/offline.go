package config

import (
	"maps"
	"slices"
)

// validateOffline refuses an address that the tests could not reach. Many tests would skip themselves.
func (c *Config) validateOffline() error {
	if !c.Unit.Offline {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(c.Unit.Env)) {
		isAddress := false
		// An expression that is not valid is reported when the tier runs.
		_, _ = Expand(c.Unit.Env[name], func(ref Reference) (string, error) {
			isAddress = isAddress || ref.Kind == ToCompose || ref.Kind == ToService
			return "", nil
		})
		if isAddress {
			return c.Invalid("unit.offline", "offline tests cannot reach the service that unit.env.%s names; "+
				"move the tests that need it to the integration tier, or turn this off", name)
		}
	}
	return nil
}
