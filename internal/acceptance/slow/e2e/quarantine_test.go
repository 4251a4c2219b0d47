//go:build integration

package e2e

import (
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
)

func TestASpecThatFailsPlaywrightsOwnRetriesCanBeQuarantined(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
quarantine: [{package: web, test: a.spec.js › breaks, reason: a slow font, until: 2999-01-01}]
-- web/playwright.config.js --
module.exports = {};
-- web/a.spec.js --
`+playwrightHeader+`test('breaks', () => { require('fs').appendFileSync('ran', '.'); expect(1).toBe(2); });
test('follows', () => {});
`)
	o, run := r.RunJSON("e2e", "--retries=1", "--fail-fast")
	o.Exits(0).Shows("a slow font")
	WantVerdicts(t, run, "a.spec.js › breaks=quarantined", "a.spec.js › follows=pass")
	if ran := r.Read("web/ran"); ran != ".." {
		t.Errorf("one retry made the attempts %q", ran)
	}
	r.Run("check", "--rule=quarantine").Exits(0)
}

func TestAChainsawTestCanBeQuarantined(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, noCluster+"quarantine: [{package: tests/e2e/a, test: breaks, reason: r, until: 2999-01-01}]\n"+
		ChainsawSuite("a", ChainsawTest("breaks", "false")))
	o, run := r.RunJSON("e2e")
	o.Exits(0)
	WantVerdicts(t, run, "breaks=quarantined")
	r.Run("check", "--rule=quarantine").Exits(0)
}
