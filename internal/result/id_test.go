package result

import (
	"testing"

	"pgregory.net/rapid"
)

func TestATiersNameHoldsItsProfile(t *testing.T) {
	for name, want := range map[string]TierID{
		"unit":               {Tier: "unit"},
		"unit (race)":        {Tier: "unit", Profile: "race"},
		"e2e (k8s (old))":    {Tier: "e2e", Profile: "k8s (old)"},
		"unit (never closed": {Tier: "unit (never closed"},
		"unit ()":            {Tier: "unit ()"},
		"script (pg14+race)": {Tier: "script", Profile: "pg14+race"},
	} {
		var got TierID
		if err := got.UnmarshalText([]byte(name)); err != nil || got != want || want.String() != name {
			t.Errorf("%q is read as %#v (%v), and written as %q", name, got, err, want)
		}
	}
}

func TestAnyStoredTierNameIsWrittenBackUnchanged(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.StringOf(rapid.SampledFrom([]rune("a ()"))).Draw(t, "name")
		var id TierID
		if err := id.UnmarshalText([]byte(name)); err != nil {
			t.Fatal(err)
		}
		if got, err := id.MarshalText(); err != nil || string(got) != name {
			t.Fatalf("written as %q (%v)", got, err)
		}
	})
}
