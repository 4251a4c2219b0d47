package config

import (
	"slices"
	"testing"
)

const withMatrix = `
integration: {packages: [./db]}
profiles:
  race: {unit: {flags: [-race]}, integration: {flags: [-race]}}
  queue: {integration: {packages: [./queue]}}
  both: {integration: {packages: [./both], also_unit: true}}
  web: {e2e: {packages: [./web]}}
  unlisted: {e2e: {packages: [./unlisted]}}
  filed: {junit: filed.xml}
matrix: [unit, 'unit:unlisted', integration, 'integration:queue+race', 'integration:both', 'e2e:web']
`

func TestTheUnitTierLeavesOutWhatAnyEntryGivesToASlowTier(t *testing.T) {
	c := mustLoadText(t, withMatrix)
	underQueue, err := c.WithProfile("queue")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []*Config{c, underQueue} {
		got := slices.Compact(slices.Sorted(slices.Values(c.SlowPackages())))
		if !slices.Equal(got, []string{"./db", "./queue", "./web"}) {
			t.Errorf("under %q: %q", c.Profile, got)
		}
	}
}

func TestAnEntrysProfilesComeOnTopOfTheRuns(t *testing.T) {
	c, err := Load(Sources{Cwd: rootWith(t, withMatrix), Profile: "race"})
	if err != nil {
		t.Fatal(err)
	}
	entry, err := c.ForEntry("integration:queue")
	if err != nil || entry.Profile != "race+queue" || len(entry.Integration.Flags) != 1 {
		t.Errorf("got %+v, %v", entry, err)
	}
	_, err = c.ForEntry("unit:filed")
	wantUsageFault(t, err, "junit: the profiles race and race+filed give it different values")
}

func TestMatrixMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"matrix:\n- unit\n- unti":                     `:3: matrix.1: "unti" is not a tier; did you mean "unit"`,
		"matrix: [cache]":                             "The tiers are: e2e, ",
		"matrix: [unit, unit]":                        "unit is listed twice",
		"matrix: ['unit:']":                           "names no profile",
		"matrix: ['unit:rase']\nprofiles: {race: {}}": `:1: matrix.0: no profile is named "rase"; did you mean "race"`,
		"matrix: [unit: race]":                        "matrix.0: want text, not keys and values",
	} {
		_, err := loadText(t, text)
		wantUsageFault(t, err, want)
	}
}
