import type { JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { type ApiRequest, type Caller, path } from '../executor/index.ts';
import { asObjects } from '../values.ts';

/** A page holds no more references than these in one property. */
const REFERENCES = 25;

/** A page with the rest of each property that Notion has cut short. Anything but a page stays as it is. */
export async function wholePage(
  { list }: Caller,
  page: JsonObject,
  headers?: ApiRequest['headers'],
): Promise<JsonObject> {
  if (page.object !== 'page') return page;
  const properties: [string, JsonObject][] = [];
  for (const [name, value] of Object.entries(asObject(page.properties))) {
    const property = { ...asObject(value) };
    if (isCutShort(property)) {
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

/** Only a relation says so itself. */
function isCutShort({ has_more, people, title, rich_text }: JsonObject): boolean {
  const mentions = asObjects(title ?? rich_text).filter(({ type }) => type === 'mention');
  return has_more === true || asObjects(people).length >= REFERENCES || mentions.length >= REFERENCES;
}
