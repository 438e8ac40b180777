import { expect, test } from 'vitest';
import { ADMIN_KEY, inspect, openConsole, shows } from './support/browser.ts';

test('a key signs in by keyboard, stays out of reach of scripts, and signs out', async () => {
  const page = await openConsole('/executions', { signedIn: false });
  await page.getByLabel('API key').waitFor();
  await page.keyboard.type('wrong\n');
  await shows(page.getByRole('alert'), 'The API key is not valid.');
  await inspect(page, 'sign-in');

  await page.getByLabel('API key').fill(` ${ADMIN_KEY} `);
  await page.keyboard.press('Enter');
  await page.getByRole('navigation').waitFor();
  expect(new URL(page.url()).pathname).toBe('/executions');
  expect(await page.context().cookies()).toMatchObject([{ httpOnly: true, sameSite: 'Strict', path: '/api/v1' }]);
  expect(await page.evaluate('JSON.stringify([document.cookie, localStorage, sessionStorage])')).not.toContain(
    ADMIN_KEY,
  );

  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByRole('heading', { name: 'Sign in to Weir' }).waitFor();
  expect(await page.context().cookies()).toEqual([]);
});
