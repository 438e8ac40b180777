// Remakes docs/console.png. Given a folder, it writes every page there instead: empty and full, light and dark, wide
// and narrow.
import { join } from 'node:path';
import { ADMIN_KEY } from '../support/client.ts';
import { launch } from '../support/instance.ts';
import { listen } from '../support/server.ts';
import { launchChromium } from './support/chromium.ts';
import { openShop, SECTIONS } from './support/shop.ts';

const SIZES = { wide: { width: 1440, height: 820 }, narrow: { width: 390, height: 820 } };

const [folder] = process.argv.slice(2);
const [weir, server, browser] = await Promise.all([launch(), listen(), launchChromium()]);
try {
  const page = await browser.newPage({ baseURL: weir.url, viewport: SIZES.wide, deviceScaleFactor: folder ? 1 : 1.5 });
  await page.request.post('/api/v1/session', { headers: { 'x-n8n-api-key': ADMIN_KEY } });
  const shootAll = async (state: string, paths: string[]) => {
    for (const [index, path] of paths.entries()) {
      for (const [size, viewport] of Object.entries(SIZES)) {
        await page.setViewportSize(viewport);
        await page.goto(path, { waitUntil: 'networkidle' });
        for (const colorScheme of ['light', 'dark'] as const) {
          await page.emulateMedia({ colorScheme });
          await page.screenshot({
            path: join(folder, `${state}-${size}-${colorScheme}-${String(index).padStart(2, '0')}.png`),
          });
        }
      }
    }
  };
  if (folder) await shootAll('empty', SECTIONS);
  const paths = await openShop(weir, server);
  if (folder) await shootAll('full', [...SECTIONS, ...Object.values(paths)]);
  else {
    await page.goto(paths.success, { waitUntil: 'networkidle' });
    await page.locator('.node-card', { hasText: 'Price' }).click();
    await page.screenshot({ path: join(import.meta.dirname, '../../docs/console.png') });
  }
} finally {
  await Promise.all([browser.close(), server.close(), weir.stop()]);
}
