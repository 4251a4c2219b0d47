//go:build integration

package e2e

import (
	"strings"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

const goE2ERepo = `
-- go.mod --
module example.com/shop

go 1.24
-- plextest.yaml --
e2e:
  cluster: {provider: none}
  packages: [./test/e2e/...]
  tags: [e2e]
  setup: [touch test/e2e/deployed, 'echo SHOP=open >>"$PLEXTEST_ENV_FILE"']
  teardown: [mv test/e2e/deployed removed]
-- shop_test.go --
package shop

import "testing"

func TestUnit(t *testing.T) {}
-- test/e2e/e2e_test.go --
//go:build e2e

package e2e

import (
	"os"
	"testing"
)

func TestSees(t *testing.T) {
	if _, err := os.Stat("deployed"); err != nil || os.Getenv("SHOP") != "open" || os.Getenv("KUBECONFIG") == "mine" {
		t.Fatal(err, os.Environ())
	}
}

func TestFails(t *testing.T) { t.Fatal("out of stock") }
`

func TestGoTestsRunInTheE2ETierAfterItsSetUp(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, goE2ERepo)
	r.Setenv("KUBECONFIG=mine")
	o, run := r.RunJSON("e2e")
	o.Exits(1).Shows("out of stock")
	WantVerdicts(t, run, "TestSees=pass", "TestFails=fail")
	r.Tool("test", "-e", "removed").Exits(0)
	r.Tool("sh", "-c", `"$0"`+strings.TrimPrefix(NamedRow(t, run, "TestFails").RerunCommand(), "plextest"), Binary).
		Exits(1).Shows("0 passed, 1 failed")
	r.Run("e2e", "./test/...", "--", "-run", "Sees").Exits(0).Shows("1 passed")

	r.Write("plextest.yaml", "e2e: {cluster: {provider: none}, tags: [misspelt]}\n")
	r.Run("e2e").Exits(2).Shows("no Go package is in the E2E tier")
}

func TestGoAndChainsawTestsAreChosenByName(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, goE2ERepo+ChainsawSuite("a", ChainsawTest("a", `test "$SHOP" = open`)))
	_, run := r.RunJSON("e2e", "tests/e2e/a", "TestSees")
	WantVerdicts(t, run, "a=pass", "TestSees=pass")
}
