//go:build integration

package frameworks

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestGinkgosFlagsMeanWhatTheyDoForTheWholeSuite(t *testing.T) {
	t.Parallel()
	r := frameworkRepo(t, "ginkgo_new", shopSuite+Passing("plain/plain_test.go", "TestNoSpecs")+`
-- specs_test.go --
package shop

import . "github.com/onsi/ginkgo/v2"

var _ = It("adds", work("adds"))
var _ = PIt("later")
`)
	for _, shard := range []string{"1/2", "2/2"} {
		r.Run("unit", "--shard", shard, "--json", shard[:1]+".json", "--", "-ginkgo.fail-on-empty").Exits(0)
	}
	_, run := r.RunJSON("report", "1.json", "2.json")
	WantVerdicts(t, run,
		"TestNoSpecs=pass", "TestPlain=pass", "TestShop=pass", "TestShop/adds=pass", "TestShop/later=skip")

	// go test fails this too, since the filter leaves no spec.
	r.Run("unit", "--split", "--jobs", "2", "--", "-ginkgo.fail-on-empty", "-ginkgo.label-filter", "none").
		Exits(1).Shows("no specs ran").Hides("not defined")
}
