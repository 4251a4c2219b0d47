package config

import (
	"strings"
	"testing"
)

func TestOnlyAVariableThatSetsNothingIsWarnedOf(t *testing.T) {
	got := mustLoadText(t, "").UnknownVariables([]string{
		"PLEXTEST_UNIT_TIMEOUTT=1s", "PLEXTEST_JOBS=1", "PLEXTEST_VERSION=v1", "PLEXTEST_TMPDIR=/t",
		"PLEXTEST_PROFILE=a", "PLEXTEST_EMPTY=",
		"PLEXTEST_CHECK_RULES_WHITE_BOX=true", "PLEXTEST=x",
	})
	if len(got) != 1 || !strings.HasSuffix(got[0], "the nearest is PLEXTEST_UNIT_TIMEOUT") {
		t.Error(got)
	}
}

func TestARulesSwitchHasAVariable(t *testing.T) {
	root := rootWith(t, "")
	t.Setenv("PLEXTEST_CHECK_RULES_WHITE_BOX", "true")
	t.Setenv("PLEXTEST_CHECK_RULES_SCRIPT_BUILDS", "false")
	c, err := Load(Sources{Cwd: root, Rules: RealRules})
	if err != nil {
		t.Fatal(err)
	}
	if rules := c.Check.Rules; !rules["white-box"].Enabled || rules["script-builds"].Enabled {
		t.Error(rules["white-box"], rules["script-builds"])
	}
}
