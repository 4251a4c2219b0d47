//go:build integration && full

package sample

import (
	"testing"

	. "github.com/onsi/gomega"
)

func TestOutsideModuleGetsTheEmbeddedCRDs(t *testing.T) {
	NewWithT(t).Expect(runGo(t, outsideModule(t), "test", "-v", "-count=1", "-tags=integration,full", "-run=CRDs")).
		To(ContainSubstring("--- PASS: TestBuiltInCRDsAreInstalled"))
}
