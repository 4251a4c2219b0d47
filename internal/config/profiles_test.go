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
		{"", []string{"race"}, "add it under profiles"},
		{"profiles: {a: {unit: {flag: []}}}", nil, `"unit.flags"? (in the profile a)`},
		{"profiles: {a/b: {}}", nil, "cannot name a profile"},
		{"profiles: {a: [b]}", nil, "want keys and values"},
	} {
		_, err := LoadProfiles(Sources{Cwd: rootWith(t, c.text)}, c.names)
		wantUsageFault(t, err, c.want)
	}
}
