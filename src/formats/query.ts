import { isUtf8 } from 'node:buffer';
import qs from 'qs';
import { isObject, type Json, type JsonObject } from '../workflow/json.ts';
import type { TextSource } from './decoder.ts';
import { bytesOfEscaped, charsetOfForm, createFormDecoder, declarationsIn, transcodeForm } from './form.ts';

// qs drops a key named `__proto__`, so it passes under a name that no decoded URL can hold: half a surrogate pair.
const STAND_IN = '\ud800';

const OPTIONS: qs.IParseOptions = {
  allowPrototypes: true,
  parameterLimit: Number.POSITIVE_INFINITY,
  decoder: (text, decode, charset, role) => {
    const decoded = decode(text, undefined, charset);
    return role === 'key' ? decoded.replaceAll('__proto__', STAND_IN) : decoded;
  },
};

/** A query string without its `?`. As in n8n, `a[b]=1` nests, and `a[]=1` and a repeated name give lists. */
export function parseQuery(text: string): JsonObject {
  return text === '' ? {} : (restoreKeys(qs.parse(text, OPTIONS) as JsonObject) as JsonObject);
}

/** Gives the query with its escapes in UTF-8. Its charset is found as a form's is. */
export async function transcodeQuery(query: string, source: Omit<TextSource, 'subject'>): Promise<string> {
  if (!/%(?:[89a-f][\da-f]|1b)/i.test(query)) return query;
  const declarations = declarationsIn(query);
  const isValid = isUtf8(bytesOfEscaped(query));
  if (isValid && !source.encoding && !charsetOfForm(declarations)) return query;
  // The Content-Type describes the body, so here it is only the last resort.
  const header = isValid || source.encoding ? undefined : source.header;
  const { decodeName } = await createFormDecoder(declarations, { ...source, header, subject: 'The query' });
  return transcodeForm(query, decodeName);
}

function restoreKeys(value: Json): Json {
  if (Array.isArray(value)) return value.map(restoreKeys);
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, child]) => [key.replaceAll(STAND_IN, '__proto__'), restoreKeys(child)]),
  );
}
