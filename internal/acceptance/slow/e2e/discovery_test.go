//go:build integration

package e2e

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestChainsawSuitesRunWhateverTheirFoldersAreCalled(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- plextest.yaml --\ne2e: {cluster: {provider: none}}\n-- .gitignore --\ngenerated\n"+
		ChainsawSuite("vendor", ChainsawTest("sells", "false"))+
		ChainsawSuite("testdata/deep", ChainsawTest("seeds", "true"))+
		ChainsawSuite(".hidden", ChainsawTest("hides", "true"))+
		ChainsawSuite("generated", ChainsawTest("generated", "true")))
	o, run := r.RunJSON("e2e")
	o.Exits(1)
	WantVerdicts(t, run, "sells=fail", "seeds=pass", "hides=pass", "generated=pass")

	r.Write("plextest.yaml", "e2e: {suites: [tests/e2e/testdata, tests/e2e/.hidden]}")
	r.Run("check").Exits(1).Shows("does not reach the suite in tests/e2e/vendor", "1 finding")
}
