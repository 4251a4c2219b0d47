import { expect, test } from '@playwright/test';

test('greets the name in the form', async ({ page }) => {
  await test.step('send the form', async () => {
    await page.goto('/');
    await page.getByLabel('Name').fill('Ada');
    await page.getByRole('button', { name: 'Greet' }).click();
  });
  await expect(page.getByRole('heading')).toHaveText('Hello, Ada!');
});
