import { nativeJson } from '../bridge.ts';
import { isMoment } from './dates.ts';
import { isFields } from './method.ts';

/** Text that is the same for values with the same content, so that long arrays are compared in linear time. */
function identityOf(value: unknown): string {
  if (typeof value === 'string') return nativeJson.stringify(value);
  if (!isFields(value)) return String(value);
  if (isMoment(value)) return `@${value.toJSON()}`;
  if (Array.isArray(value)) return `[${value.map(identityOf)}]`;
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${nativeJson.stringify(key)}:${identityOf(value[key])}`)}}`;
}

/** With `fields`, objects count as the same when those fields are. */
export function unique(list: unknown[], ...fields: string[]): unknown[] {
  const seen = new Set<string>();
  return list.filter((entry) => {
    const identity = identityOf(fields.length > 0 && isFields(entry) ? fields.map((field) => entry[field]) : entry);
    return !seen.has(identity) && seen.add(identity);
  });
}

/** The distinct entries of `list` that are in `other`, or else those that are not. */
export function byMembership(list: unknown[], other: unknown[], isMember: boolean): unknown[] {
  const members = new Set(other.map(identityOf));
  return unique(list.filter((entry) => members.has(identityOf(entry)) === isMember));
}
