package chainsaw

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestPatternsMatchLevelByLevel(t *testing.T) {
	for _, c := range []struct {
		pattern            string
		includes, excludes bool
	}{
		{"chainsaw/log", true, true},
		{"login", false, false},
		{"chainsaw/(a|login)$", true, true},
		{"x|chainsaw/^l", true, true},
		{"chainsaw/[/|l]ogin", true, true},
		{"chainsaw/login/deeper", true, false},
	} {
		pattern, err := compilePattern(c.pattern)
		name := []string{"chainsaw", "login"}
		if err != nil || pattern.matches(name, true) != c.includes || pattern.matches(name, false) != c.excludes {
			t.Errorf("%+v does not hold: %v", c, err)
		}
	}
}

func TestOnlyPatternSelectsOneTest(t *testing.T) {
	tests := rapid.Custom(func(t *rapid.T) Test {
		return Test{
			Dir:  rapid.StringMatching(`[a.(|+]{1,2}(/[a.(|+]{1,2}){0,2}`).Draw(t, "dir"),
			Name: rapid.StringMatching(`[a.]{1,2}`).Draw(t, "name"),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		mine := tests.Draw(t, "mine")
		other := tests.Draw(t, "other")
		pattern, err := compilePattern(onlyPattern(mine))
		if err != nil {
			t.Fatal(err)
		}
		selects := func(name string) bool { return pattern.matches(strings.Split("chainsaw/"+name, "/"), true) }
		same := fullName(other) == fullName(mine)
		if !selects(fullName(mine)) || !selects(fullName(mine)+"#01") || selects(fullName(other)) != same {
			t.Fatalf("%s is wrong about %s or %s", onlyPattern(mine), fullName(mine), fullName(other))
		}
	})
}
