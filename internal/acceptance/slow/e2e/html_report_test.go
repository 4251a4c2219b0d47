//go:build integration

package e2e

import (
	"encoding/json"
	"fmt"
	"testing"
	"time"

	. "github.com/plextest/plextest/internal/plextesttest"
	"github.com/plextest/plextest/internal/result"
)

func TestTheHTMLReportWorksUnderPlaywright(t *testing.T) {
	t.Parallel()
	r := NewRepo(t, `
-- plextest.yaml --
-- scripts/slow_test.sh --
sleep 0.1
-- scripts/skips_test.sh --
exit 77
-- scripts/flakes_test.sh --
test -e warm || { echo cold start; ! touch warm; }
-- scripts/<img src=x onerror=alert(1)>_test.sh --
echo '</script><script>alert(2)</script><!-- & <b>bold</b>'
false
-- web/playwright.config.js --
module.exports = { timeout: 120000, expect: { timeout: 30000 }, use: { launchOptions: {
  executablePath: process.env.CHROMIUM_PATH,
  args: ['--disable-background-networking', '--disable-component-update', '--disable-quic'],
} } };
-- web/report.spec.js --
`+playwrightHeader+`
const url = name => require('url').pathToFileURL(name).href;
let troubles;
test.beforeEach(({ page }) => {
  troubles = [];
  for (const event of ['console', 'pageerror', 'dialog']) page.on(event, what => troubles.push(event + ' ' + what));
  page.on('request', request => request.isNavigationRequest() || troubles.push(request.url()));
});
test.afterEach(() => expect(troubles).toEqual([]));

test('opens on the verdict, and keeps text as text', async ({ page }) => {
  await page.goto(url('run.html'));
  await expect(page.locator('h1')).toHaveText('FAIL 1 passed, 1 failed, 1 skipped, 1 flaky');
  await expect(page.locator('#tiers')).toBeInViewport();
  await expect(page.locator('.cause .gist').first()).toContainText('</script><script>alert(2)');
  await expect(page.locator('h3')).toHaveText([/shard 1\/2/, /shard 2\/2/]);
  await page.locator('#rows summary').first().click();
  await expect(page.locator('#rows pre')).toContainText(['<b>bold</b>', '<b>bold</b>']);
  await expect(page.locator('img, pre b')).toHaveCount(0);
  const ground = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await ground();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await ground()).not.toBe(light);
  await page.setViewportSize({ width: 400, height: 800 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(400);
});

test('works by keyboard', async ({ page }) => {
  await page.goto(url('run.html'));
  const press = async (...keys) => { for (const key of keys) await page.keyboard.press(key); };
  await press('Tab', 'Enter');
  await expect(page.locator('.cause pre').first()).toBeVisible();
  await page.locator('#zoom-in').focus();
  await press('Tab', 'ArrowDown');
  await expect(page.locator('#pointed')).toContainText('scripts: suite');
  await press('Enter');
  await expect(page.locator('#search')).toHaveValue('scripts');
  await press('Tab', '/', 'ControlOrMeta+a');
  await page.keyboard.type('COLD start');
  await expect(page.locator('#rows .name')).toHaveText(['flakes_test.sh']);
  await page.locator('#rows summary').press('Enter');
  await expect(page.locator('#rows .detail')).toContainText('Attempt 1 failed');
});

test('holds 100,000 tests without drawing them all', async ({ page }) => {
  await page.goto(url('large.html'));
  await expect(page.locator('#shown')).toHaveText('50 of 100,000 shown');
  expect(await page.locator('*').count()).toBeLessThan(5000);
  await page.locator('#more').click();
  await expect(page.locator('#rows > *')).toHaveCount(100);
  await page.locator('#order').selectOption('slowest');
  await expect(page.locator('#rows .name').first()).toHaveText('TestNumber99999');
  await page.locator('#search').fill('number54321');
  await expect(page.locator('#rows .name')).toHaveText(['TestNumber54321']);
});
`)
	r.Run("script", "--retries", "1", "--shard", "1/2", "--json", "1.json")
	r.Run("script", "--retries", "1", "--shard", "2/2", "--json", "2.json")
	r.Run("report", "1.json", "2.json", "--html", "web/run.html").Exits(1)

	suite := &result.Suite{Name: "example.test/large"}
	for i := range 100_000 {
		suite.Tests = append(suite.Tests,
			&result.Test{Name: fmt.Sprint("TestNumber", i), Verdict: result.Pass, Elapsed: time.Duration(i) * time.Millisecond})
	}
	large, err := json.Marshal(result.Run{
		Version: 1,
		Tiers:   []*result.Tier{{ID: result.TierID{Tier: "unit"}, Suites: []*result.Suite{suite}}},
	})
	Must(t, err)
	r.Write("large.json", string(large))
	r.Run("report", "large.json", "--html", "web/large.html").Exits(0)

	r.Cwd = "web"
	r.Tool("playwright", "test", "--workers=1", "--reporter=list").Exits(0).Shows("3 passed")
}
