package result

import (
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"mvdan.cc/sh/v3/shell"
	"pgregory.net/rapid"
)

func TestARerunIsWrittenAsACommand(t *testing.T) {
	cart := []string{"./cart"}
	for want, rerun := range map[string]Rerun{
		"plextest script scripts/a_test.sh":        {Tier: "script", Args: []string{"scripts/a_test.sh"}},
		"plextest unit ./cart -- -run '^TestAdd$'": {Tier: "unit", Args: cart, Test: "TestAdd"},
		`plextest unit -- -run '^Test\.A$'`:        {Tier: "unit", Test: "Test.A"},
		"plextest unit --config 'my ci.yaml' --profile race ./cart": {
			Tier: "unit", Config: "my ci.yaml", Profile: "race", Args: cart,
		},
		"plextest unit -- -run '^TestAdd$/small|^TestAdd$/big'": {
			Tier: "unit", Test: "TestAdd", Subtests: []string{"/small", "/big"},
		},
		"plextest unit -- -short -run '^TestAdd$' -args -update": {
			Tier: "unit", GoFlags: []string{"-short"}, Test: "TestAdd", BinaryArgs: []string{"-update"},
		},
	} {
		if got := rerun.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAPatternReplacesTheTestAndKeepsItsSubtests(t *testing.T) {
	flags := append(make([]string, 0, 8), "-short")
	rerun := Rerun{Tier: "unit", GoFlags: flags, Test: "TestAdd", Subtests: []string{"/small"}}
	for pattern, want := range map[string]string{
		"^(TestA|TestB)$": "plextest unit -- -short -run '^(TestA|TestB)$/small'",
		"":                "plextest unit -- -short -run /small",
	} {
		if got := rerun.Matching(pattern); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if spare := flags[:2][1]; spare != "" {
		t.Errorf("%q was written into flags that rows share", spare)
	}
}

func TestAShellReadsARerunsArgumentsBack(t *testing.T) {
	word := rapid.StringOf(rapid.SampledFrom([]rune("a '\"$`*;\\|é")))
	rapid.Check(t, func(t *rapid.T) {
		args := rapid.SliceOfN(word, 1, 3).Draw(t, "args")
		command := Rerun{Tier: "unit", Args: args}.String()
		got, err := shell.Fields(command, nil)
		if err != nil || !slices.Equal(got[2:], args) {
			t.Fatalf("%s is read as %q (%v)", command, got, err)
		}
	})
}

func TestARerunSurvivesJSON(t *testing.T) {
	const stored = `{"tier":"unit","profile":"race","config":"c.yaml","args":["./p"],"go_flags":["-short"],` +
		`"test":"TestA","subtests":["/x"],"binary_args":["-update"]}`
	want := Rerun{
		Tier: "unit", Profile: "race", Config: "c.yaml", Args: []string{"./p"}, GoFlags: []string{"-short"},
		Test: "TestA", Subtests: []string{"/x"}, BinaryArgs: []string{"-update"},
	}
	var got Rerun
	if err := json.Unmarshal([]byte(stored), &got); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("read as %#v (%v)", got, err)
	}
}

func TestAnOlderResultsCommandIsUsedOnlyWithoutParts(t *testing.T) {
	parts := &Rerun{Tier: "unit"}
	for want, test := range map[string]*Test{
		"":              {},
		"stored":        {RerunText: "stored"},
		"plextest unit": {RerunText: "stored", Rerun: parts},
	} {
		problem := Problem{RerunText: test.RerunText, Rerun: test.Rerun}
		if test.RerunCommand() != want || problem.RerunCommand() != want {
			t.Errorf("got %q and %q, want %q", test.RerunCommand(), problem.RerunCommand(), want)
		}
	}
}
