import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { type ApiRequest, type Caller, path } from '../executor/index.ts';
import { asObjects } from '../values.ts';

/** Notion returns at most this many references in one property of a page. */
const MAX_REFERENCES = 25;

/** Fetches the rest of each property that Notion truncated. Anything but a page is returned unchanged. */
export async function fetchWholePage(
  { list }: Caller,
  page: JsonObject,
  headers?: ApiRequest['headers'],
): Promise<JsonObject> {
  if (page.object !== 'page') return page;
  const properties: [string, JsonObject][] = [];
  for (const [name, value] of Object.entries(asObject(page.properties))) {
    const property = { ...asObject(value) };
    if (isTruncated(property)) {
      const type = String(property.type);
      // A property's id comes percent-encoded.
      const at = path`/pages/${String(page.id)}/properties/${decodeURIComponent(String(property.id))}`;
      property[type] = (await list({ path: at, headers }, { at: 'results' })).map((entry) => entry[type] ?? null);
      if (property.has_more) property.has_more = false;
    }
    properties.push([name, property]);
  }
  return { ...page, properties: Object.fromEntries(properties) };
}

/** Only a relation has `has_more`. Other properties count as truncated when they reach the limit. */
function isTruncated({ has_more, people, title, rich_text }: JsonObject): boolean {
  const mentions = asObjects(title ?? rich_text).filter(({ type }) => type === 'mention');
  return has_more === true || asObjects(people).length >= MAX_REFERENCES || mentions.length >= MAX_REFERENCES;
}
