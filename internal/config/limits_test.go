package config

import (
	"fmt"
	"strings"
	"testing"
)

func nestedMerges(depth int) string {
	text := "{<<: [&m0 {A: b}"
	for i := 1; i <= depth; i++ {
		text += fmt.Sprintf(", &m%d {<<: [%s]}", i, strings.Repeat(fmt.Sprintf("*m%d,", i-1), 8))
	}
	return text + "]}"
}

func TestAliasesExpandOnlyWithinTheLimit(t *testing.T) {
	if c := mustLoadText(t, "unit: {env: "+nestedMerges(3)+"}"); c.Unit.Env["A"] != "b" {
		t.Error(c.Unit.Env)
	}
	_, err := loadText(t, "unit: {env: "+nestedMerges(40)+"}")
	wantUsageFault(t, err, "over the limit of 500,000 values")
	_, err = loadText(t, "unit: {flags: [&long "+strings.Repeat("x", 1<<19)+strings.Repeat(", *long", 100)+"]}")
	wantUsageFault(t, err, "over the limit of 500,000 values")
	root := rootWith(t, "")
	t.Setenv("PLEXTEST_UNIT_ENV", nestedMerges(40))
	_, err = Load(Sources{Cwd: root})
	wantUsageFault(t, err, "PLEXTEST_UNIT_ENV")
}

func TestHugeYAMLIsRefused(t *testing.T) {
	_, err := loadText(t, strings.Repeat("#", maxConfigSize+1))
	wantUsageFault(t, err, "over the limit of 1.0 MiB")
}
