//go:build integration

package acceptance

import (
	"os"
	"testing"
)

func TestSetupHandsVariablesOnAndGeneratesTests(t *testing.T) {
	r := newRepo(t, goMod+`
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
	r.run("list").hides("TestMade")
	for range 2 {
		o, run := r.runJSON("unit")
		o.exits(0)
		wantVerdicts(t, run, "TestMade=pass")
		if run.Tiers[0].Suites[0].Cached {
			t.Error("a result that depended on a service was cached")
		}
		awaitEndOf(r, "../pid")
	}
	if got := r.read("../torn"); got != "a b=c\na b=c\n" {
		t.Errorf("the teardowns wrote %q", got)
	}
}

func TestTeardownFollowsAnInterruptedSetup(t *testing.T) {
	r := newRepo(t, `
-- plextest.yaml --
script:
  setup: ['touch ../begun; sleep 600']
  teardown: [touch ../torn]
-- scripts/a_test.sh --
#!/bin/sh
`)
	p := r.start("script")
	p.awaitFile(r.path("../begun"))
	p.signal(os.Interrupt)
	p.wait().exits(130)
	r.read("../torn")
}

func TestACachedResultFollowsAnExpandedVariable(t *testing.T) {
	r := newRepo(t, goMod+"-- plextest.yaml --\nunit: {env: {MODE: '${{ env.OUTER }}'}}\n"+
		testFile("shop_test.go", "os", `func TestMode(t *testing.T) { if os.Getenv("MODE") != "good" { t.Fail() } }`))
	r.run("unit").exits(2).shows("unit.env.MODE", "OUTER is not set")
	r.setenv("OUTER=good")
	r.run("unit").exits(0)
	r.setenv("OUTER=bad")
	r.run("unit").exits(1)
}
