package result

import "strings"

// TestID identifies a test within a tier.
type TestID struct{ Suite, Name string }

// TierID identifies one tier under one profile, if there is one. As text it is "unit" or "unit (race)".
type TierID struct{ Tier, Profile string }

// String returns the name that reports show, such as "unit (race)".
func (id TierID) String() string {
	if id.Profile == "" {
		return id.Tier
	}
	return id.Tier + " (" + id.Profile + ")"
}

// MarshalText writes the "name" of a tier in the --json format.
func (id TierID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText reads the "name" of a tier in a saved result.
func (id *TierID) UnmarshalText(text []byte) error {
	name := string(text)
	tier, profile, _ := strings.Cut(strings.TrimSuffix(name, ")"), " (")
	*id = TierID{Tier: tier, Profile: profile}
	if id.String() != name {
		*id = TierID{Tier: name}
	}
	return nil
}
