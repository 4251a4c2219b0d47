// html_report_test.go writes the pages that these tests open.
const { test, expect } = require('@playwright/test');

const url = name => require('url').pathToFileURL(name).href;
const names = page => page.locator('#rows .name');
const press = async (page, ...keys) => { for (const key of keys) await page.keyboard.press(key); };

// reopen loads the page's present address from nothing, as someone who was sent it would.
async function reopen(page) {
  const address = page.url();
  await page.goto('about:blank');
  await page.goto(address);
}

let troubles;
test.beforeEach(({ page }) => {
  troubles = [];
  for (const event of ['console', 'pageerror', 'dialog']) page.on(event, what => troubles.push(`${event} ${what}`));
  page.on('request', request => request.isNavigationRequest() || troubles.push(request.url()));
});
test.afterEach(() => expect(troubles).toEqual([]));

test('opens on the verdict, and keeps text as text', async ({ page }) => {
  await page.goto(url('scripts.html'));
  await expect(page.locator('h1')).toHaveText('FAIL 1 passed, 1 failed, 1 skipped, 1 flaky');
  await expect(page.locator('h2')).toContainText(['1 cause of failure', '1 flaky test']);
  await expect(page.locator('#tiers')).toBeInViewport();
  await expect(page.locator('.cause .headline').first()).toContainText('</script><script>alert(2)');
  await expect(page.locator('h3')).toHaveText([/shard 1\/2/, /shard 2\/2/]);
  await page.locator('#rows summary').first().click();
  await reopen(page);
  await expect(page.locator('#rows pre')).toContainText(['<b>bold</b>', '<b>bold</b>']);
  await page.goto(url('scripts.html') + '#suite=<img src=x>&order=constructor&cause=&open=%');
  await expect(page.locator('#scope-name')).toHaveText('<img src=x>');
  await expect(page.locator('img, pre b')).toHaveCount(0);
  const ground = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await ground();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await ground()).not.toBe(light);
});

test('works by keyboard', async ({ page }) => {
  await page.goto(url('scripts.html'));
  await press(page, 'Tab', 'Enter');
  await expect(page.locator('#causes pre')).toBeHidden();
  await page.locator('#zoom-in').focus();
  await press(page, 'Tab', 'ArrowDown');
  await expect(page.locator('#pointed')).toContainText('scripts: suite');
  await press(page, 'Enter');
  await expect(page.locator('#scope-name')).toHaveText(/scripts$/);
  await press(page, '/');
  await page.keyboard.type('COLD start');
  await expect(names(page)).toHaveText(['flakes_test.sh']);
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
  await expect(names(page).first()).toHaveText('TestNumber99999');
  await page.locator('#search').fill('number54321');
  await expect(names(page)).toHaveText(['TestNumber54321']);
});

test('has the open failure in its address', async ({ page }) => {
  await page.goto(url('unit.html'));
  await page.locator('#more').click();
  await page.locator('#rows summary', { hasText: 'TestStore/item77' }).click();
  await reopen(page);
  await expect(page.locator('#rows [open] .name')).toHaveText('TestStore/item77');
  await expect(page.locator('#rows [open] pre')).toBeInViewport();
  await page.locator('.cause summary', { hasText: 'got 12' }).click();
  await reopen(page);
  await expect(page.locator('.cause[open] mark')).toBeInViewport();
});

test('has the search, the filter and the order in its address', async ({ page }) => {
  await page.goto(url('unit.html'));
  await page.locator('#search').pressSequentially('testget');
  await page.getByRole('button', { name: 'Passed' }).click();
  await page.locator('#order').selectOption('slowest');
  await page.goto('about:blank');
  await page.goBack();
  await expect(page.locator('#search')).toHaveValue('testget');
  await expect(page.locator('#order')).toHaveValue('slowest');
  await expect(page.locator('[aria-pressed=true]')).toHaveText('Passed 4');
  await expect(names(page)).toHaveCount(4);
  await expect(names(page).last()).toHaveText('TestGetAll');
  for (let step = 0; step < 3; step++) await page.goBack();
  await expect(page.locator('#search')).toHaveValue('');
  await expect(page.locator('#shown')).toHaveText('50 of 86 shown');
});

test('has counts that add up, and leads from a cause to its tests', async ({ page }) => {
  await page.goto(url('unit.html'));
  await expect(page.locator('h1')).toContainText('82 failed');
  await expect(page.locator('#causes-title')).toHaveText('2 causes of failure');
  await expect(page.locator('#causes .count')).toHaveText(['80', '1', '1']);
  await expect(page.locator('#causes .headline').last()).toContainText('parent test');
  await page.locator('.cause summary').first().click();
  await page.getByRole('button', { name: 'Show all 80' }).click();
  await reopen(page);
  await expect(page.locator('#shown')).toHaveText('50 of 80 shown');
  await expect(page.locator('#scope')).toBeInViewport();
  await page.locator('#unscope').click();
  await expect(page.locator('#shown')).toHaveText('50 of 86 shown');
  await expect(page.locator('#rows .reason').first()).toHaveText('a subtest failed');
});

test('leads from a bar to just its test', async ({ page }) => {
  await page.goto(url('unit.html'));
  await page.locator('.bar[title^="TestGet: test in example.test/shop/cart"]').click();
  await expect(page.locator('#scope-name')).toHaveText('unit example.test/shop/cart TestGet');
  await expect(names(page)).toHaveText(['TestGet', 'TestGet/one']);
  await expect(page.locator('#rows .suite')).toHaveText([/cart$/, /cart$/]);
  await expect(names(page).first()).toBeInViewport();
});

test('marks the times of earlier runs', async ({ page }) => {
  await page.goto(url('cached.html'));
  await expect(page.locator('#tiers [data-label=test]')).toContainText('cached');
  await expect(page.locator('#slowest tr')).toHaveText([/cached.*TestGet was over budget/]);
  await expect(page.locator('#rows .number')).toContainText(['cached']);
  await page.goto(url('unit.html'));
  await expect(page.locator('.cached')).toHaveCount(0);
});

test('opens long output at the failure, and copies the command', async ({ page, context }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await page.goto(url('unit.html') + '#q=TestTotal');
  await page.locator('#rows summary').click();
  // The second is that of the note about the tests before it.
  await expect(page.locator('#rows .copy')).toHaveCount(2);
  await page.locator('#rows .copy').first().click();
  await expect(page.locator('#rows mark')).toContainText('got 12, want 13');
  await expect(page.locator('#rows mark')).toBeInViewport();
  await expect(page.locator('#rows pre')).toContainText(/adding item 0\n.*removing item 199/s);
  expect(await page.evaluate(() => navigator.clipboard.readText())).toBe("plextest unit ./cart -- -run '^TestTotal$'");
});

test('fits a phone', async ({ page }) => {
  await page.setViewportSize({ width: 390, height: 800 });
  await page.goto(url('unit.html'));
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
  await expect(page.locator('#rows .suite').first()).toBeVisible();
  await page.locator('#frame').scrollIntoViewIfNeeded();
  for (const bar of await page.locator('.bar.job').all()) await expect(bar).toBeInViewport({ ratio: 0.9 });
});

test('keeps the axis and the labels in view when zoomed', async ({ page }) => {
  await page.goto(url('large.html'));
  for (let i = 0; i < 6; i++) await page.locator('#zoom-in').click();
  await press(page, 'Tab');
  await expect(page.locator('#pointed')).toBeInViewport();
  await press(page, ...Array(45).fill('ArrowDown'));
  await expect(page.locator('#pointed')).toContainText('part46');
  await expect(page.locator('#pointed')).toBeInViewport();
  await expect(page.locator('.bar:focus span')).toBeInViewport();
  const ticksInView = await page.locator('#axis span').evaluateAll(ticks => ticks.filter(tick => {
    const { x, y } = tick.getBoundingClientRect();
    return document.elementFromPoint(x + 5, y + 5) === tick;
  }).length);
  expect(ticksInView).toBeGreaterThan(4);
});
