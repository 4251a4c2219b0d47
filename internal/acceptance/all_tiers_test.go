//go:build integration

package acceptance

import (
	"strings"
	"testing"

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
	r := newRepo(t, `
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
`+chainsawSuite("a", chainsawTest("deploys", "true")))

	o, run := r.runJSON("all", "--junit", "junit.xml", "--", "-count=1")
	o.exits(0)
	if got := tierStatuses(run); got != "unit=pass integration=pass script=pass e2e=pass" {
		t.Errorf("the tiers are %s", got)
	}
	if tables, cases := strings.Count(o.stdout, "budget\n"), strings.Count(r.read("junit.xml"), "<testcase"); tables != 1 || cases != 4 {
		t.Errorf("%d budget tables and %d JUnit cases, want 1 and 4:\n%s", tables, cases, o.output)
	}

	r.write("broken", "")
	o, run = r.runJSON("all")
	o.exits(1).shows("--keep-going")
	if got := tierStatuses(run); got != "unit=pass integration=pass script=fail e2e=not_run" {
		t.Errorf("the tiers are %s", got)
	}
	o, run = r.runJSON("all", "--keep-going")
	o.exits(1)
	wantVerdicts(t, run, "TestUnit=pass", "TestStore=pass", "cli_test.sh=fail", "deploys=pass")
}
