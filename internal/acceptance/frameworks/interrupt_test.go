//go:build integration && unix

package frameworks

import (
	"os"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestAnInterruptWaitsForGinkgosAfterSuite(t *testing.T) {
	t.Parallel()
	r := frameworkRepo(t, "ginkgo_new", shopSuite+`-- specs_test.go --
package shop

import (
	"os"
	"time"

	. "github.com/onsi/ginkgo/v2"
)

var _ = It("waits", func(ctx SpecContext) {
	os.WriteFile("../started", nil, 0o666)
	<-ctx.Done()
})

// This takes longer than a plain Go test is given.
var _ = AfterSuite(func() {
	time.Sleep(2500 * time.Millisecond)
	os.WriteFile("../cleaned", nil, 0o666)
})
`)
	p := r.Start("unit")
	p.AwaitFile(r.Path("../started"))
	p.Signal(os.Interrupt)
	p.Wait().Exits(130).Shows("INTERRUPTED")
	_, err := os.Stat(r.Path("../cleaned"))
	Must(t, err)
}
