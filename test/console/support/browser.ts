import axe from 'axe-core';
import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { expect, onTestFinished } from 'vitest';
import { ADMIN_KEY, weir } from '../../support/e2e.ts';
import { launchChromium } from './chromium.ts';

export * from '../../support/e2e.ts';

let browser: Promise<Browser> | undefined;

interface Options extends BrowserContextOptions {
  /** The instance; by default the shared one. */
  url?: string;
  signedIn?: boolean;
}

/**
 * Opens a page of the console until the test ends. The test fails if the page throws, breaks its
 * Content-Security-Policy or asks another host for anything.
 */
export async function openConsole(path: string, { url = weir.url, signedIn = true, ...options }: Options = {}) {
  browser ??= launchChromium();
  const context = await (await browser).newContext({
    baseURL: url,
    viewport: { width: 1440, height: 900 },
    permissions: ['clipboard-read', 'clipboard-write'],
    reducedMotion: 'reduce',
    ...options,
  });
  context.setDefaultTimeout(60_000);
  if (signedIn) await context.request.post('/api/v1/session', { headers: { 'x-n8n-api-key': ADMIN_KEY } });
  const page = await context.newPage();
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.stack ?? error.message));
  page.on('console', (message) => {
    if (message.type() === 'error' && !message.text().startsWith('Failed to load resource'))
      faults.push(message.text());
  });
  page.on('request', (request) => {
    if (request.url().startsWith('http') && !request.url().startsWith(url)) faults.push(`Asked ${request.url()}`);
  });
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(path);
  return page;
}

/** Waits until the element's text contains `text`. */
export async function shows(element: Locator, text: string) {
  await expect.poll(() => element.innerText()).toContain(text);
}

/** What axe finds serious or critical on the page as it stands. */
export async function accessibilityFaults(page: Page) {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe.source);
  const { violations } = (await page.evaluate('axe.run({ resultTypes: ["violations"] })')) as axe.AxeResults;
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html, failureSummary }) => `${id}: ${html} ${failureSummary}`));
}

/** Goes to another page as a link does, and waits until it has its data. */
export async function visit(page: Page, path: string) {
  await page.evaluate((to) => history.pushState(null, '', to), path);
  await page.waitForFunction(
    () => document.querySelector('main h1') && !document.querySelector('.loading, .run-graph:empty'),
  );
}

export const button = (within: Page | Locator, name: string) => within.getByRole('button', { name, exact: true });

/** axe finds nothing serious. With SCREENSHOTS set to a folder, the page is also saved there in four looks. */
export async function inspect(page: Page, name: string) {
  expect(await accessibilityFaults(page)).toEqual([]);
  const folder = process.env.SCREENSHOTS;
  if (!folder) return;
  for (const [colorScheme, width] of [
    ['dark', 420],
    ['light', 420],
    ['dark', 1440],
    ['light', 1440],
  ] as const) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 900 });
    await page.screenshot({ path: `${folder}/${name}-${colorScheme}-${width}.png` });
  }
}
