import { createHash } from 'node:crypto';
import type { Item } from '../../workflow/items.ts';

/** The same for a repeat of a callback. Its headers, its time and the boundary of a multipart body may differ. */
export function fingerprintOf(url: URL, content: unknown, { binary = {} }: Item): string {
  const files = Object.values(binary).map(({ mimeType, bytes }) => [mimeType, bytes]);
  return createHash('sha256')
    .update(JSON.stringify([url.pathname, url.search, content, files]))
    .digest('hex');
}
