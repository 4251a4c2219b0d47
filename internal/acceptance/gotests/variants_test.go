//go:build integration

package gotests

import (
	"runtime"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

func TestBuildEnvReachesTheBuildAndTheKeys(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestShop")+`
-- plextest.yaml --
profiles:
  tagged: {unit: {build_env: {GOFLAGS: '-tags=${{ env.TAG }}'}}}
  misplaced: {unit: {env: {GOFLAGS: -tags=broken}}}
  other: {unit: {build_env: {CPATH: /nowhere}}}
-- broken_test.go --
//go:build broken

package shop

import "testing"

func TestBroken(t *testing.T) { t.Fatal("built with the tag") }
`)
	r.Run("unit").Exits(0)
	r.Run("unit", "--profile", "tagged").Exits(2).Shows("TAG is not set")
	r.Setenv("TAG=broken")
	r.Run("unit", "--profile", "tagged").Exits(1).Shows("built with the tag")
	r.Run("check").Exits(0)
	r.Run("unit").Exits(0).Shows("(cached)")
	// go env does not print this variable, but a C compiler reads it.
	r.Run("unit", "--profile", "other").Exits(0).Hides("(cached)")
	r.Run("unit", "--profile", "misplaced").Exits(0).Shows("plextest.yaml:3: GOFLAGS in unit.env", "unit.build_env")
}

func TestAPlatformThatCannotRunIsOnlyCompiledAndVetted(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("the tests would run")
	}
	// CI has compiled the standard library for this platform already.
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestShop")+`
-- plextest.yaml --
unit: {build_env: {GOOS: windows, GOARCH: amd64}}
`)
	for range 2 {
		o, run := r.RunJSON("unit")
		o.Exits(0).Shows("compiled and vetted for windows/amd64, which cannot run here").Hides("PASS")
		if tier := run.Tiers[0]; tier.Status != result.StatusSkipped || tier.Counts.Passed > 0 {
			t.Errorf("%s, with %+v", tier.Status, tier.Counts)
		}
	}
	r.Write("shop_windows.go", "package shop\n\nimport \"fmt\"\n\nfunc Bad() { fmt.Printf(\"%d\", \"text\") }\n")
	r.Run("unit").Exits(1).Shows("shop_windows.go:5")
}

func TestTheUnitTierLeavesAMatrixEntrysPackagesToIt(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestShop")+Passing("queue/queue_test.go", "TestQueue")+`
-- plextest.yaml --
profiles: {queue: {integration: {packages: [./queue]}}}
matrix: [unit, 'integration:queue']
`)
	r.Run("list", "unit").Exits(0).Shows("TestShop").Hides("TestQueue")
	r.Run("list").Exits(0).Shows("integration (queue)\texample.test/shop/queue\tTestQueue")
}

func TestAModuleThatCannotBeLoadedIsFoundByDoctorAndCanBeExcluded(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, GoMod+Passing("shop_test.go", "TestShop")+`
-- lib/lib.go --
package lib
-- examples/untidy/go.mod --
module example.test/untidy

go 1.21

require example.test/shop v0.0.0

replace example.test/shop => ../..
-- examples/untidy/main.go --
package main

import _ "example.test/shop/lib"

func main() {}
`)
	r.Setenv("DOCKER_HOST=unix://"+r.Path("no.sock"), "PLEXTEST_UNIT_EXCLUDE=examples")
	r.Run("doctor", "unit").Exits(0)
	r.Run("doctor", "integration").Exits(3).Shows("examples/untidy cannot be loaded", "go mod tidy")
	r.Run("all").Exits(1).Shows("examples/untidy")
	r.Setenv("PLEXTEST_UNIT_EXCLUDE=", "PLEXTEST_EXCLUDE=examples")
	r.Run("doctor").Exits(0)
	r.Run("all").Exits(0).Hides("untidy")
}
