// The execution's data inside the sandbox. An object is transferred once, so reading it twice gives the same one.
import { isMadeOfItems, type PackedValue, type ReaderName } from '../protocol.ts';
import { callHost, nativeJson } from './bridge.ts';

/**
 * The item that variables refer to. While `copies` is set, reads give copies, so a mutation cannot affect other reads.
 */
export const current: { itemIndex: number; copies?: Map<unknown, unknown> } = { itemIndex: 0 };

const received: unknown[] = [];
/** The answers for one item, as a callback may read the same variable thousands of times. */
let recent = { itemIndex: 0, answers: new Map<string, unknown>() };

function mapParts<From>(parts: object, change: (part: From) => unknown): unknown {
  if (Array.isArray(parts)) return parts.map((part) => change(part));
  return Object.fromEntries(Object.entries(parts).map(([key, part]) => [key, change(part)]));
}

export function ownCopy(value: unknown): unknown {
  const { copies } = current;
  if (!copies || typeof value !== 'object' || value === null) return value;
  if (!copies.has(value)) {
    copies.set(value, isMadeOfItems(value) ? mapParts(value, ownCopy) : nativeJson.parse(nativeJson.stringify(value)));
  }
  return copies.get(value);
}

function unpack({ id, value, parts }: PackedValue): unknown {
  if (id === undefined) return value;
  received[id] ??= parts ? mapParts(parts, unpack) : value;
  return received[id];
}

export function readAt(itemIndex: number, name: ReaderName, values: unknown[]): unknown {
  if (recent.itemIndex !== itemIndex) recent = { itemIndex, answers: new Map() };
  const key = values.length === 0 ? name : name + nativeJson.stringify(values);
  if (!recent.answers.has(key)) recent.answers.set(key, unpack(callHost('read', name, itemIndex, ...values)));
  return ownCopy(recent.answers.get(key));
}
