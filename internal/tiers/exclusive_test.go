package tiers

import (
	"testing"

	"github.com/plextest/plextest/internal/config"
	"github.com/plextest/plextest/internal/runner"
)

func TestOnlyTheScriptsThatExclusiveNamesRunAlone(t *testing.T) {
	named := &runner.Job{Source: &runner.Source{Name: "scripts/db/reset_test.sh"}}
	other := &runner.Job{Source: &runner.Source{Name: "scripts/cli_test.sh"}}
	markExclusive([]*runner.Job{named, other}, config.Globs{"scripts/db"})
	if !named.Exclusive || other.Exclusive {
		t.Errorf("exclusive are %v and %v", named.Exclusive, other.Exclusive)
	}
}
