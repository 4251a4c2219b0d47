//go:build integration

package acceptance

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/plextest/plextest/internal/result"
)

const playwrightHeader = "const { test, expect } = require('@playwright/test');\n"

func TestPlaywrightSpecsAreRowsAndRunAfterChainsaw(t *testing.T) {
	r := newRepo(t, noCluster+chainsawSuite("a", chainsawTest("first", "sleep 1; touch ../../../web/deployed"))+`
-- web/playwright.config.js --
module.exports = { retries: 1, use: { launchOptions: {
  executablePath: process.env.CHROMIUM_PATH, args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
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
	o, run := r.runJSON("e2e", "--jobs", "2", "--junit", "junit.xml")
	o.exits(1).shows("no printer")
	const in = "shop.spec.js › "
	wantVerdicts(t, run, "first=pass", in+"passes=pass", in+"fails (really)=fail", in+"flaky=flaky", in+"skips=skip", in+"after=pass")
	fails := namedRow(t, run, in+"fails (really)")
	if fails.File != "web/shop.spec.js" || fails.Line != 7 || !strings.HasPrefix(fails.Reason, `step "add up": `) || !strings.Contains(fails.Output, "Expected: 3") {
		t.Errorf("the failure is %+v", fails)
	}
	if junit := r.read("junit.xml"); !strings.Contains(junit, "<flakyFailure") || !strings.Contains(junit, "<failure") {
		t.Errorf("JUnit lacks the flaky or the failed spec:\n%s", junit)
	}
	r.tool("sh", "-c", `"$0"`+strings.TrimPrefix(fails.RerunCommand(), "plextest"), binary).exits(1).shows("0 passed, 1 failed")
}

func TestPlaywrightSpecsAreShardedAndRetriedOneByOne(t *testing.T) {
	r := newRepo(t, `
-- playwright.config.js --
module.exports = { projects: [{ name: 'one' }, { name: 'two', testMatch: 'data.spec.js' }] };
-- data.spec.js --
`+playwrightHeader+`for (const n of [1, 2]) test('row ' + n, ({}, info) => require('fs').appendFileSync('ran', n + info.project.name + '\n'));
-- a.spec.js --
`+playwrightHeader+`test('warms up', () => {
  const warm = require('fs').existsSync('warm');
  require('fs').writeFileSync('warm', '');
  expect(warm).toBe(true);
});
`)
	r.run("e2e", "data.spec.js › row 2 [two]").exits(0).hides("cluster")
	if ran := r.read("ran"); ran != "2two\n" {
		t.Errorf("one spec was asked for, and %q ran", ran)
	}
	r.run("e2e", "--retries", "1", "--shard", "1/2", "--json", "1.json").exits(0)
	r.run("e2e", "--retries", "1", "--shard", "2/2", "--json", "2.json").exits(0)
	_, run := r.runJSON("report", "1.json", "2.json")
	wantVerdicts(t, run, "a.spec.js › warms up [one]=flaky",
		"data.spec.js › row 1 [one]=pass", "data.spec.js › row 2 [one]=pass", "data.spec.js › row 1 [two]=pass", "data.spec.js › row 2 [two]=pass")
}

func TestPlaywrightFailingOutsideAnySpecIsRed(t *testing.T) {
	r := newRepo(t, "-- web/playwright.config.js --\nmodule.exports = {};\n")
	r.run("e2e").exits(1).shows("No tests found")

	r.write("web/a.spec.js", playwrightHeader+"test('a', () => {\n")
	r.run("e2e").exits(1).shows("SyntaxError", "web/a.spec.js:")

	r.write("web/a.spec.js", playwrightHeader+"test('a', () => {});\n")
	wrapTool(r, "playwright", `"$real" "$@"; case "$*" in *--list*) ;; *) exit 9;; esac`)
	r.run("e2e", "--junit", "junit.xml").exits(1).shows("exit status 9, though its report shows no failure")
	if junit := r.read("junit.xml"); !strings.Contains(junit, "<error") {
		t.Errorf("JUnit is green:\n%s", junit)
	}
}

func TestCtrlCEndsPlaywrightsWebServer(t *testing.T) {
	r := newRepo(t, `
-- playwright.config.js --
module.exports = { timeout: 0, webServer: { command: 'echo $$ >server.pid; echo up; exec sleep 900', wait: { stdout: /up/ } } };
-- a.spec.js --
`+playwrightHeader+`test('hangs', async () => {
  require('fs').writeFileSync('started', '');
  await new Promise(() => setInterval(() => {}, 1000));
});
`)
	p := r.start("e2e", "--json", "result.json")
	p.awaitFile(r.path("started"))
	p.signal(os.Interrupt)
	p.wait().exits(128 + int(syscall.SIGINT))
	awaitEndOf(r, "server.pid")
	run, err := result.ReadFile(r.path("result.json"))
	must(t, err)
	if row := namedRow(t, run, "a.spec.js › hangs"); !row.Verdict.Red() {
		t.Errorf("the interrupted spec is %s", row.Verdict)
	}
}
