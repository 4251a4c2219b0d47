//go:build integration

package services

import (
	"os"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestSetupHandsVariablesOnAndGeneratesTests(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+`
-- plextest.yaml --
unit:
  setup:
    - echo "TOKEN=a b=c" >>"$PLEXTEST_ENV_FILE"; sleep 600 & echo $! >../pid
    - test "$DERIVED" = "a b=c/x" && mkdir -p made && cp template.txt made/made_test.go
  teardown: ['kill -0 "$(cat ../pid)" && echo "$TOKEN" >>../torn']
  env: {DERIVED: '${{ env.TOKEN }}/x', TYPED: '$HOME'}
-- template.txt --
package made

import (
	"os"
	"testing"
)

func TestMade(t *testing.T) {
	if got := os.Getenv("TOKEN") + "|" + os.Getenv("DERIVED") + "|" + os.Getenv("TYPED"); got != "a b=c|a b=c/x|$HOME" {
		t.Error(got)
	}
}
`)
	r.Run("list").Hides("TestMade")
	for range 2 {
		o, run := r.RunJSON("unit")
		o.Exits(0)
		WantVerdicts(t, run, "TestMade=pass")
		if run.Tiers[0].Suites[0].Cached {
			t.Error("a result that depended on a service was cached")
		}
		AwaitEndOf(r, "../pid")
	}
	if got := r.Read("../torn"); got != "a b=c\na b=c\n" {
		t.Errorf("the teardowns wrote %q", got)
	}
}

func TestTeardownFollowsAnInterruptedSetup(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
script:
  setup: ['touch ../begun; sleep 600']
  teardown: [touch ../torn]
-- scripts/a_test.sh --
#!/bin/sh
`)
	p := r.Start("script")
	p.AwaitFile(r.Path("../begun"))
	p.Signal(os.Interrupt)
	p.Wait().Exits(130)
	r.Read("../torn")
}

func TestACachedResultFollowsAnExpandedVariable(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+"-- plextest.yaml --\nunit: {env: {MODE: '${{ env.OUTER }}'}}\n"+
		TestFile("shop_test.go", "os", `func TestMode(t *testing.T) { if os.Getenv("MODE") != "good" { t.Fail() } }`))
	r.Run("unit").Exits(2).Shows("unit.env.MODE", "OUTER is not set")
	r.Setenv("OUTER=good")
	r.Run("unit").Exits(0)
	r.Setenv("OUTER=bad")
	r.Run("unit").Exits(1)
}
