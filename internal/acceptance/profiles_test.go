//go:build integration

package acceptance

import (
	"slices"
	"testing"
)

func TestProfilesGetARowAndAHistoryEach(t *testing.T) {
	r := newRepo(t, goMod+`
-- plextest.yaml --
unit: {env: {KEPT: "yes"}}
profiles:
  old: {unit: {env: {SERVER: old}}}
  new: {unit: {env: {SERVER: new}}}
`+testFile("shop_test.go", "os", `func TestServer(t *testing.T) { if os.Getenv("SERVER")+os.Getenv("KEPT") != "newyes" { t.Fail() } }`))
	rows := func(args ...string) (got []string) {
		o, run := r.runJSON("unit", append(args, "--profile", "old,new")...)
		o.exits(1).shows("plextest unit --profile old")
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
	r.run("list", "unit", "--profile", "old", "--profile", "new").exits(0).shows("unit (old)\t", "unit (new)\t")
	r.run("unit", "--profile", "olf").exits(2).shows(`did you mean "old"`)
}

func TestAlsoUnitAndE2EPackagesDecideATestsTiers(t *testing.T) {
	r := newRepo(t, goMod+passing("shop_test.go", "TestShop")+passing("e2e/e2e_test.go", "TestCluster")+`
-- plextest.yaml --
integration: {packages: [./...], also_unit: true}
e2e: {packages: [./e2e]}
`)
	for _, tier := range []string{"unit", "integration"} {
		r.run("list", tier).exits(0).shows("TestShop").hides("TestCluster")
	}
	r.setenv("PLEXTEST_INTEGRATION_ALSO_UNIT=false")
	r.run("list", "unit").hides("TestShop")
}

func TestSlipsOnTheCommandLineArePointedOut(t *testing.T) {
	r := newRepo(t, goMod+passing("shop_test.go", "TestShop"))
	for _, command := range [][]string{{"unit"}, {"all"}, {"list"}, {"list", "unit"}} {
		r.run(append(command, "--changed", "v1.4")...).exits(2).shows("write --changed=v1.4").hides("go get")
	}
	r.write("scripts/shop_test.sh", "true\n")
	r.git("init", "-b", "main")
	r.git("commit", "--allow-empty", "-m", "Start")
	r.run("script", "--changed", "v1.4").exits(5).shows("write --changed=v1.4")
	r.setenv("PLEXTEST_RETRY=2")
	r.run("list").exits(0).shows("PLEXTEST_RETRY is not a setting", "PLEXTEST_RETRIES")
}
