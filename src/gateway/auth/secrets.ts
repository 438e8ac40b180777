import { HIDDEN } from '../../lib/hidden.ts';
import { getOwn, isObject, type Json } from '../../workflow/json.ts';
import { withOriginsOf } from '../../workflow/long-integers.ts';
import type { Secrets } from './decision.ts';

/** Copies of a request's parts without its secrets. A part that holds none is given back as it is. */
export function hideSecrets<Parts extends { headers?: Json; query?: Json; body?: Json }>(
  secrets: Secrets,
  parts: Parts,
): Parts {
  const paths = [
    ...secrets.headers.map((name) => ['headers', name]),
    ...secrets.query.map((name) => ['query', name]),
    ...secrets.bodyFields.map((path) => ['body', ...path.split('.')]),
  ];
  return paths.reduce(hide, parts as Json) as Parts;
}

function hide(value: Json, [key, ...rest]: string[]): Json {
  if (key === undefined) return HIDDEN;
  if (key === '*' && Array.isArray(value))
    return withOriginsOf(
      value,
      value.map((element) => hide(element, rest)),
    );
  if (!isObject(value)) return value;
  const child = getOwn(value, key);
  return child === undefined ? value : withOriginsOf(value, { ...value, [key]: hide(child, rest) });
}
