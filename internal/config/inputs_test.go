package config

import (
	"reflect"
	"strings"
	"testing"
)

func TestTheInputsOfAScript(t *testing.T) {
	c, err := loadTierConfig(t, `cache: {inputs: {
  ./...: [], scripts/a_test.sh: [./hooks/...], 'scripts/[ab]*': ['docs/*.md'], ./scripts/c_test.sh: []}}`, "hooks")
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string][]string{
		"scripts/a_test.sh": {"docs/*.md", "hooks"}, "scripts/c_test.sh": {}, "scripts/d_test.sh": nil,
	} {
		if got := c.Cache.InputsOfScript(name); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %#v, want %#v", name, got, want)
		}
	}
	if len(c.Warnings) != 1 || !strings.Contains(c.Warnings[0], "there is no docs") {
		t.Errorf("the warnings are %q", c.Warnings)
	}
}

func TestAnInputThatIsNoPatternIsRefused(t *testing.T) {
	_, err := loadTierConfig(t, "cache:\n  inputs:\n    ./a: ['[']")
	if err == nil || !strings.Contains(err.Error(), ":3: cache.inputs../a.0") {
		t.Errorf("got %v", err)
	}
}
