// What hiding links in answers needs beside it: they must stay hidden from expressions, and survive being sent back.
import { findLinks, hideLinks, type ShownWorkflows } from '../../redaction/links.ts';
import { type Json, mapStrings } from '../../workflow/json.ts';
import { ApiError } from '../errors.ts';
import type { Route, RouteContext } from '../route.ts';
import { type Rights, workflowsWithShownLinks } from './rights.ts';

type Context = Omit<RouteContext<string, unknown, unknown>, 'query' | 'body' | 'sent'>;

/** Data for the caller's own expressions or code, which could turn a link into something that no filter knows. */
export function asShownTo<Data extends object>(caller: Rights, data: Data): Data {
  const shown = workflowsWithShownLinks(caller);
  return shown ? JSON.parse(hideLinks(JSON.stringify(data), shown)) : data;
}

/** A change that sends back what was read gets the hidden tokens again, from what the resource holds now. */
export async function withLinksRestored(sent: Json, { method, path }: Route, context: Context): Promise<Json> {
  const shown = workflowsWithShownLinks(context.caller);
  if (!shown || (method !== 'PUT' && method !== 'PATCH')) return sent;
  const stored = await readResource(path, context);
  return stored === undefined ? sent : restoreLinks(sent, stored, shown);
}

export function restoreLinks(sent: Json, stored: Json, shown: ShownWorkflows): Json {
  const originals = new Map<string, string>();
  mapStrings(stored, (text) => {
    for (const { nameStart, start, end, text: mask } of findLinks(text, shown)) {
      const [hidden, link] = [text.slice(nameStart, start) + mask, text.slice(nameStart, end)];
      // The same link may be stored both whole and cut short.
      if (link.length > (originals.get(hidden)?.length ?? 0)) originals.set(hidden, link);
    }
    return text;
  });
  if (originals.size === 0) return sent;
  const pairs = [...originals];
  return mapStrings(sent, (text) => pairs.reduce((rest, [hidden, link]) => rest.replaceAll(hidden, () => link), text));
}

/** Asks the route that reads `/<kind>/:id`, which also shows the parts below it, such as static data. */
async function readResource(path: string, context: Context): Promise<Json | undefined> {
  const resource = /^\/[\w-]+\/:id(?=\/|$)/.exec(path)?.[0];
  const read = context.routes.find((route) => route.method === 'GET' && route.path === resource);
  try {
    const found = await read?.handle({ ...context, query: read.query?.parse({}), body: undefined, sent: undefined });
    return found === undefined ? undefined : JSON.parse(JSON.stringify(found));
  } catch (error) {
    // The change itself says what is wrong with its id.
    if (error instanceof ApiError && error.status === 404) return undefined;
    throw error;
  }
}
