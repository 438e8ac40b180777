import type { OutputUnit } from '@cfworker/json-schema';
import { mapInputs } from '../inputs.ts';
import { getOwn, isObject, type Json, setOwn } from '../json.ts';
import { isHolder, setOrigin } from '../long-integers.ts';

/** The keys that lead to the value that an error is about. */
export function keysOf({ instanceLocation }: OutputUnit): string[] {
  const unescaped = (key: string): string => decodeURIComponent(key).replaceAll('~1', '/').replaceAll('~0', '~');
  return instanceLocation.split('/').slice(1).map(unescaped);
}

/**
 * A form, a query and XML have only text, and no list of one. This converts, in place, each value whose type was wrong
 * to one that the schema asks for, and says whether there was any.
 */
export function convertTextValues(root: Json, errors: OutputUnit[]): boolean {
  const done = new Set<string>();
  for (const error of errors) {
    if (error.keyword !== 'type' || done.has(error.instanceLocation)) continue;
    const keys = keysOf(error);
    const key = keys.pop();
    const holder = keys.reduce(childOf, root);
    const value = key === undefined ? undefined : childOf(holder, key);
    const converted = value === undefined ? undefined : convert(value, error.error.split('Expected').at(-1) ?? '');
    if (key === undefined || converted === undefined) continue;
    if (Array.isArray(holder)) holder[Number(key)] = converted;
    else if (isObject(holder)) setOwn(holder, key, converted);
    if (isHolder(holder)) setOrigin(holder, key, 'number');
    done.add(error.instanceLocation);
  }
  return done.size > 0;
}

function childOf(value: Json | undefined, key: string): Json | undefined {
  return Array.isArray(value) ? value[Number(key)] : isObject(value) ? getOwn(value, key) : undefined;
}

/** Converts as a webhook's `inputs` do, so that the two agree. */
function asInput(value: Json, type: 'number' | 'boolean'): Json | undefined {
  return mapInputs({ value }, { inputs: [{ name: 'value', type, required: false }] }, JSON.parse).inputs.value;
}

function convert(value: Json, types: string): Json | undefined {
  if (value === '' && types.includes('null')) return null;
  const isText = typeof value === 'string';
  const number = isText && /number|integer/.test(types) ? asInput(value, 'number') : undefined;
  const flag = isText && types.includes('boolean') ? asInput(value, 'boolean') : undefined;
  return number ?? flag ?? (types.includes('array') && !Array.isArray(value) ? [value] : undefined);
}
