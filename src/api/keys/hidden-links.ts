// A key that may not see links must not read them through an expression, nor overwrite them with `[hidden]` on a save.
import { unsealFileLink } from '../../delivery/file-links.ts';
import type { Env } from '../../env.ts';
import { findLinks, hideLinks, type ShownWorkflows } from '../../redaction/links.ts';
import { type Json, mapStrings } from '../../workflow/json.ts';
import { ApiError } from '../errors.ts';
import type { Route, RouteContext } from '../route.ts';
import { type Rights, workflowsWithShownLinks } from './rights.ts';

type Context = Omit<RouteContext<string, unknown, unknown>, 'query' | 'body' | 'sent'>;
type Pair = [shown: string, stored: string];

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
  if (stored === undefined) return sent;
  return restoreLinks(await restoreFileLinks(context.env, sent, stored), stored, shown);
}

/** The caller has read a link of its own in the place of each stored link to a file. */
async function restoreFileLinks(env: Env, sent: Json, stored: Json): Promise<Json> {
  const originals = await loadFileLinks(env, stored);
  const pairs = (originals.length > 0 ? await loadFileLinks(env, sent) : []).flatMap(({ token, target }): Pair[] => {
    const original = originals.find((link) => link.target === target);
    return original ? [[token, original.token]] : [];
  });
  return replaceAll(sent, pairs);
}

async function loadFileLinks(env: Env, value: Json): Promise<{ token: string; target: string }[]> {
  const tokens = new Set(findLinks(JSON.stringify(value), []).flatMap(({ fileToken }) => fileToken ?? []));
  const links = [...tokens].map(async (token) => {
    const link = await unsealFileLink(env, token);
    return link ? { token, target: `${link.file.id} ${link.expiresAt}` } : [];
  });
  return (await Promise.all(links)).flat();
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
  return replaceAll(sent, [...originals]);
}

function replaceAll(value: Json, pairs: Pair[]): Json {
  if (pairs.length === 0) return value;
  return mapStrings(value, (text) =>
    pairs.reduce((rest, [shown, stored]) => rest.replaceAll(shown, () => stored), text),
  );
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
