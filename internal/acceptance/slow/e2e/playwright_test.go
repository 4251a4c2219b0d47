//go:build integration

package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

const playwrightHeader = "const { test, expect } = require('@playwright/test');\n"

func TestPlaywrightSpecsAreRowsAndRunAfterChainsaw(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, noCluster+ChainsawSuite("a", ChainsawTest("first", "sleep 1; touch ../../../web/deployed"))+`
-- web/playwright.config.js --
module.exports = { retries: 1, use: { launchOptions: {
  executablePath: process.env.CHROMIUM_PATH,
  args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
} } };
-- web/shop.spec.js --
`+playwrightHeader+`test('passes', async ({ page }) => {
  await page.setContent('<h1>Shop</h1>');
  await expect(page.getByRole('heading')).toHaveText('Shop');
});
test('fails (really)', async () => {
  await test.step('add up', () => expect(1 + 1).toBe(3));
});
test('flaky', ({}, info) => expect(info.retry).toBe(1));
test('skips', () => test.skip(true, 'no printer'));
const deployed = require('fs').existsSync('deployed');
test('after', ({}, info) => expect(deployed || info.retry).toBe(true));
`)
	o, run := r.RunJSON("e2e", "--jobs", "2", "--junit", "junit.xml")
	o.Exits(1).Shows("no printer")
	const in = "shop.spec.js › "
	WantVerdicts(t, run, "first=pass", in+"passes=pass", in+"fails (really)=fail", in+"flaky=flaky",
		in+"skips=skip", in+"after=pass")
	fails := NamedRow(t, run, in+"fails (really)")
	if fails.File != "web/shop.spec.js" || fails.Line != 7 || !strings.HasPrefix(fails.Reason, `step "add up": `) ||
		!strings.Contains(fails.Output, "Expected: 3") {
		t.Errorf("the failure is %+v", fails)
	}
	if junit := r.Read("junit.xml"); !strings.Contains(junit, "<flakyFailure") || !strings.Contains(junit, "<failure") {
		t.Errorf("JUnit lacks the flaky or the failed spec:\n%s", junit)
	}
	r.Tool("sh", "-c", `"$0"`+strings.TrimPrefix(fails.RerunCommand(), "plextest"), Binary).Exits(1).
		Shows("0 passed, 1 failed")
}

func TestPlaywrightSpecsAreShardedAndRetriedOneByOne(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- playwright.config.js --
module.exports = { projects: [{ name: 'one' }, { name: 'two', testMatch: 'data.spec.js' }] };
-- data.spec.js --
`+playwrightHeader+
		`for (const n of [1, 2]) test('row ' + n, ({}, info) =>
  require('fs').appendFileSync('ran', n + info.project.name + '\n'));
-- a.spec.js --
`+playwrightHeader+`test('warms up', () => {
  const warm = require('fs').existsSync('warm');
  require('fs').writeFileSync('warm', '');
  expect(warm).toBe(true);
});
`)
	r.Run("e2e", "data.spec.js › row 2 [two]").Exits(0).Hides("cluster")
	if ran := r.Read("ran"); ran != "2two\n" {
		t.Errorf("one spec was asked for, and %q ran", ran)
	}
	r.Run("e2e", "--retries", "1", "--shard", "1/2", "--json", "1.json").Exits(0)
	r.Run("e2e", "--retries", "1", "--shard", "2/2", "--json", "2.json").Exits(0)
	_, run := r.RunJSON("report", "1.json", "2.json")
	WantVerdicts(t, run, "a.spec.js › warms up [one]=flaky",
		"data.spec.js › row 1 [one]=pass", "data.spec.js › row 2 [one]=pass", "data.spec.js › row 1 [two]=pass",
		"data.spec.js › row 2 [two]=pass")
}

func TestPlaywrightFailingOutsideAnySpecIsRed(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, "-- web/playwright.config.js --\nmodule.exports = {};\n")
	r.Run("e2e").Exits(1).Shows("No tests found")

	r.Write("web/a.spec.js", playwrightHeader+"test('a', () => {\n")
	r.Run("e2e").Exits(1).Shows("SyntaxError", "web/a.spec.js:")

	r.Write("web/a.spec.js", playwrightHeader+"test('a', () => {});\n")
	WrapTool(r, "playwright", `"$real" "$@"; case "$*" in *--list*) ;; *) exit 9;; esac`)
	r.Run("e2e", "--junit", "junit.xml").Exits(1).Shows("exit status 9, though its report shows no failure")
	if junit := r.Read("junit.xml"); !strings.Contains(junit, "<error") {
		t.Errorf("JUnit is green:\n%s", junit)
	}
}

func TestCtrlCEndsPlaywrightsWebServer(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- playwright.config.js --
module.exports = {
  timeout: 0,
  webServer: { command: 'echo $$ >server.pid; echo up; exec sleep 900', wait: { stdout: /up/ } },
};
-- a.spec.js --
`+playwrightHeader+`test('hangs', async () => {
  require('fs').writeFileSync('started', '');
  await new Promise(() => setInterval(() => {}, 1000));
});
`)
	p := r.Start("e2e", "--json", "result.json")
	p.AwaitFile(r.Path("started"))
	p.Signal(os.Interrupt)
	p.Wait().Exits(128 + int(syscall.SIGINT))
	AwaitEndOf(r, "server.pid")
	run, err := result.ReadFile(r.Path("result.json"))
	Must(t, err)
	if row := NamedRow(t, run, "a.spec.js › hangs"); !row.Verdict.Red() {
		t.Errorf("the interrupted spec is %s", row.Verdict)
	}
}
