package config

import (
	"maps"
	"slices"
	"testing"
)

const withProfiles = `
jobs: 2
unit: {flags: [-short], env: {A: base, B: base}}
profiles:
  race: {jobs: 3, retries: 1, unit: {flags: [-race], env: {B: race}}}
  plain:
  filed: {junit: filed.xml}
`

func TestAProfileLiesBetweenTheFileAndTheVariables(t *testing.T) {
	root := rootWith(t, withProfiles)
	t.Setenv("PLEXTEST_RETRIES", "5")
	t.Setenv("PLEXTEST_PROFILE", "race, plain,race")
	loaded, err := LoadProfiles(Sources{Cwd: root}, nil)
	if err != nil || len(loaded) != 2 {
		t.Fatal(loaded, err)
	}
	race := loaded[0]
	plain := loaded[1]
	if race.Jobs != 3 || race.Retries != 5 || !slices.Equal(race.Unit.Flags, []string{"-race"}) ||
		!maps.Equal(race.Unit.Env, map[string]string{"A": "base", "B": "race"}) || race.Origin("jobs").Line != 5 {
		t.Errorf("race: %+v", race)
	}
	if plain.Profile != "plain" || plain.Jobs != 2 || plain.Unit.Env["B"] != "base" {
		t.Errorf("plain: %+v", plain)
	}
}

func TestProfileMistakes(t *testing.T) {
	for _, c := range []struct {
		text  string
		names []string
		want  string
	}{
		{withProfiles, []string{"rase"}, `did you mean "race"`},
		{withProfiles, []string{""}, "a name is empty"},
		{withProfiles, []string{"race", "filed"}, "junit: the profiles race and filed"},
		{withProfiles, []string{"race+plian"}, `no profile is named "plian"; did you mean "plain"`},
		{withProfiles, []string{"race+"}, "a name is empty"},
		{"profiles: {a: {requires: v1.0.0}}", nil, "requires: belongs at the top of the file"},
		{"", []string{"race"}, "add it under profiles"},
		{"profiles: {a: {unit: {flag: []}}}", nil, `"unit.flags"? (in the profile a)`},
		{"profiles: {a/b: {}}", nil, "cannot name a profile"},
		{"profiles: {a: [b]}", nil, "want keys and values"},
	} {
		_, err := LoadProfiles(Sources{Cwd: rootWith(t, c.text)}, c.names)
		wantUsageFault(t, err, c.want)
	}
}

func TestProfilesCombineFromLeftToRight(t *testing.T) {
	root := rootWith(t, `
unit: {flags: [-v], exclude: [base], env: {A: base, B: base, C: base}}
profiles:
  race: {jobs: 1, unit: {flags: [-race], exclude: [race], env: {A: race, B: race}}}
  c++: {jobs: 2, unit: {flags: [-short], exclude: [c], env: {B: c}}}
`)
	c, err := Load(Sources{Cwd: root, Profile: "race+c+++race"})
	if err != nil {
		t.Fatal(err)
	}
	wantSettings(t, c,
		"jobs = 2 from plextest.yaml:5",
		"unit.flags = [-race, -short] from plextest.yaml:5",
		"unit.exclude = [c] from plextest.yaml:5",
		"unit.env.A = race from plextest.yaml:4",
		"unit.env.B = c from plextest.yaml:5",
		"unit.env.C = base from plextest.yaml:2")
	if !slices.Equal(c.Unit.Flags, []string{"-race", "-short"}) || c.Origin("unit.flags.0").Profile != "race" {
		t.Errorf("flags %q, the first from %+v", c.Unit.Flags, c.Origin("unit.flags.0"))
	}
}
