//go:build integration

package e2e

import (
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

func tierStatuses(run *result.Run) string {
	var words []string
	for _, tier := range run.Tiers {
		words = append(words, tier.ID.String()+"="+string(tier.Status))
	}
	return strings.Join(words, " ")
}

func TestAllRunsFourTiersFromUnitToChainsawWithOneReport(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
preclean: {scope: project}
e2e: {cluster: {provider: none}}
-- go.mod --
module example.com/app

go 1.26.0
-- unit/unit_test.go --
package unit

import "testing"

func TestUnit(t *testing.T) {}
-- store/store_test.go --
//go:build integration

package store

import "testing"

func TestStore(t *testing.T) {}
-- scripts/cli_test.sh --
test ! -e broken
`+ChainsawSuite("a", ChainsawTest("deploys", "true")))

	o, run := r.RunJSON("all", "--junit", "junit.xml", "--", "-count=1")
	o.Exits(0)
	if got := tierStatuses(run); got != "unit=pass integration=pass script=pass e2e=pass" {
		t.Errorf("the tiers are %s", got)
	}
	tables := strings.Count(o.Stdout, "budget\n")
	cases := strings.Count(r.Read("junit.xml"), "<testcase")
	if tables != 1 || cases != 4 {
		t.Errorf("%d budget tables and %d JUnit cases, want 1 and 4:\n%s", tables, cases, o.Output)
	}

	r.Write("broken", "")
	o, run = r.RunJSON("all")
	o.Exits(1).Shows("--keep-going")
	if got := tierStatuses(run); got != "unit=pass integration=pass script=fail e2e=not_run" {
		t.Errorf("the tiers are %s", got)
	}
	o, run = r.RunJSON("all", "--keep-going")
	o.Exits(1)
	WantVerdicts(t, run, "TestUnit=pass", "TestStore=pass", "cli_test.sh=fail", "deploys=pass")
}
