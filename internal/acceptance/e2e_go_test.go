//go:build integration

package acceptance

import (
	"strings"
	"testing"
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
	r := newRepo(t, goE2ERepo)
	r.setenv("KUBECONFIG=mine")
	o, run := r.runJSON("e2e")
	o.exits(1).shows("out of stock")
	wantVerdicts(t, run, "TestSees=pass", "TestFails=fail")
	r.tool("test", "-e", "removed").exits(0)
	r.tool("sh", "-c", `"$0"`+strings.TrimPrefix(namedRow(t, run, "TestFails").RerunCommand(), "plextest"), binary).exits(1).shows("0 passed, 1 failed")
	r.run("e2e", "./test/...", "--", "-run", "Sees").exits(0).shows("1 passed")

	r.write("plextest.yaml", "e2e: {cluster: {provider: none}, tags: [misspelt]}\n")
	r.run("e2e").exits(2).shows("no Go package is in the E2E tier")
}

func TestGoAndChainsawTestsAreChosenByName(t *testing.T) {
	t.Parallel()
	r := newRepo(t, goE2ERepo+chainsawSuite("a", chainsawTest("a", `test "$SHOP" = open`)))
	_, run := r.runJSON("e2e", "tests/e2e/a", "TestSees")
	wantVerdicts(t, run, "a=pass", "TestSees=pass")
}
