//go:build integration

package gotests

import (
	"slices"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestProfilesGetARowAndAHistoryEach(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+`
-- plextest.yaml --
unit: {env: {KEPT: "yes"}}
profiles:
  old: {unit: {env: {SERVER: old}}}
  new: {unit: {env: {SERVER: new}}}
`+TestFile("shop_test.go", "os",
		`func TestServer(t *testing.T) { if os.Getenv("SERVER")+os.Getenv("KEPT") != "newyes" { t.Fail() } }`))
	rows := func(args ...string) (got []string) {
		o, run := r.RunJSON("unit", append(args, "--profile", "old,new")...)
		o.Exits(1).Shows("plextest unit --profile old")
		for _, tier := range run.Tiers {
			got = append(got, tier.ID.String()+"="+string(tier.Status))
		}
		return got
	}
	if got := rows(); !slices.Equal(got, []string{"unit (old)=fail", "unit (new)=pass"}) {
		t.Error(got)
	}
	if got := rows("--failed"); !slices.Equal(got, []string{"unit (old)=fail", "unit (new)=unaffected"}) {
		t.Error(got)
	}
	r.Run("list", "unit", "--profile", "old", "--profile", "new").Exits(0).Shows("unit (old)\t", "unit (new)\t")
	r.Run("unit", "--profile", "olf").Exits(2).Shows(`did you mean "old"`)
}

func TestAlsoUnitAndE2EPackagesDecideATestsTiers(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestShop")+Passing("e2e/e2e_test.go", "TestCluster")+`
-- plextest.yaml --
integration: {packages: [./...], also_unit: true}
e2e: {packages: [./e2e]}
`)
	for _, tier := range []string{"unit", "integration"} {
		r.Run("list", tier).Exits(0).Shows("TestShop").Hides("TestCluster")
	}
	r.Setenv("PLEXTEST_INTEGRATION_ALSO_UNIT=false")
	r.Run("list", "unit").Hides("TestShop")
}

func TestSlipsOnTheCommandLineArePointedOut(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestShop"))
	for _, command := range [][]string{{"unit"}, {"all"}, {"list"}, {"list", "unit"}} {
		r.Run(append(command, "--changed", "v1.4")...).Exits(2).Shows("write --changed=v1.4").Hides("go get")
	}
	r.Write("scripts/shop_test.sh", "true\n")
	r.Git("init", "-b", "main")
	r.Git("commit", "--allow-empty", "-m", "Start")
	r.Run("script", "--changed", "v1.4").Exits(5).Shows("write --changed=v1.4")
	r.Setenv("PLEXTEST_RETRY=2")
	r.Run("list").Exits(0).Shows("PLEXTEST_RETRY is not a setting", "PLEXTEST_RETRIES")
}
