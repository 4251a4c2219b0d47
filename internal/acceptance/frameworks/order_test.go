//go:build integration

package frameworks

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestSpecsAreBisectedAndQuarantined(t *testing.T) {
	t.Parallel()
	r := frameworkRepo(t, "ginkgo_new", `-- suite_test.go --
package shop

import (
	"testing"

	. "github.com/onsi/ginkgo/v2"
)

var stock = 1

func TestShop(t *testing.T) { RunSpecs(t, "Shop") }

func take() {
	if stock--; stock < 0 {
		Fail("sold out")
	}
}

// Ginkgo shuffles these, and whichever of buys and books comes second fails.
var _ = It("buys", take)
var _ = It("looks", func() {})
var _ = It("books", take)
var _ = It("asks", func() {})
`)
	o, run := r.RunJSON("unit", "--retries=1")
	o.Exits(1).Shows(" fails after TestShop/b", "-ginkgo.seed=")
	rerun := NamedRow(t, run, "TestShop").Rerun
	args := append(append([]string{"unit", "--"}, rerun.GoFlags...), "-args")
	r.Run(append(args, rerun.BinaryArgs...)...).Exits(1).Shows("sold out", "1 passed")

	r.Write("plextest.yaml", `quarantine:
  - {package: ., test: TestShop/buys, reason: r, until: 2999-01-01}
  - {package: ., test: TestShop/books, reason: r, until: 2999-01-01}
`)
	r.Run("unit").Exits(0).Shows("3 passed, 0 failed, 2 quarantined")
}
