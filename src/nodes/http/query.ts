import { writeJson } from '../../formats/exact-json.ts';
import { isObject } from '../../workflow/json.ts';

/** How a list is written: `a[0]=x`, `a[]=x` or `a=x`. */
export type ListStyle = 'indices' | 'brackets' | 'repeat';

export type Fields = Record<string, unknown>;

/** A query string or form body. Objects nest in brackets, null is empty, and undefined is left out. */
export function encodeFields(fields: Fields, style: ListStyle = 'indices'): string {
  return flattenFields(fields, style)
    .map(([name, value]) => `${percentEncode(name)}=${percentEncode(value)}`)
    .join('&');
}

export function flattenFields(fields: Fields, style: ListStyle = 'indices'): [name: string, value: string][] {
  const flatten = (name: string, given: unknown): [string, string][] => {
    const value = plain(given);
    if (value === undefined) return [];
    if (Array.isArray(value)) {
      const suffixOf = (index: number): string => ({ indices: `[${index}]`, brackets: '[]', repeat: '' })[style];
      return value.flatMap((entry, index) => flatten(name + suffixOf(index), entry));
    }
    if (isObject(value)) return Object.entries(value).flatMap(([key, entry]) => flatten(`${name}[${key}]`, entry));
    return [[name, String(value ?? '')]];
  };
  return Object.entries(fields).flatMap(([name, value]) => flatten(name, value));
}

/** Adds to the URL's own query, which keeps its spelling. */
export function withQuery(url: URL, fields: Fields | undefined, style?: ListStyle): URL {
  const added = fields && encodeFields(fields, style);
  if (!added) return url;
  const result = new URL(url);
  result.search = url.search ? `${url.search}&${added}` : `?${added}`;
  return result;
}

/** One value as the text of a header or of a part of a form. */
export function fieldText(given: unknown): string {
  const value = plain(given);
  return typeof value === 'object' && value !== null ? writeJson(value) : String(value ?? '');
}

/** Leaves only RFC 3986's unreserved characters as they are. */
export function percentEncode(text: string): string {
  const escapeMark = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed()).replace(/[!'()*]/g, escapeMark);
}

/** A date, or a number kept as its digits, is one value and not an object with fields. */
function plain(value: unknown): unknown {
  if (!isObject(value)) return value;
  if (typeof value.toJSON === 'function') return value.toJSON();
  return Object.getPrototypeOf(value) === null && typeof value.rawJSON === 'string' ? value.rawJSON : value;
}
