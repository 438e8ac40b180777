import { setOwn } from './json.ts';

// These bounds are n8n's.
const MAX_KEYS = 10;
const KEY_CHARACTERS = 50;
const VALUE_CHARACTERS = 512;

/** Saves one entry of an execution's custom data, cut to length. If it cannot be saved, this says why. */
export function saveCustomData(data: Record<string, string>, key: string, value: unknown): string | undefined {
  const name = key.slice(0, KEY_CHARACTERS);
  const notSaved = (reason: string): string => `The custom data "${name}" is not saved: ${reason}.`;
  if (!/^\w+$/.test(key)) return notSaved('a key may hold only letters, digits and "_"');
  if (typeof value !== 'string' && typeof value !== 'number') return notSaved('a value must be a string or a number');
  if (!Object.hasOwn(data, name) && Object.keys(data).length >= MAX_KEYS) {
    return notSaved(`an execution holds ${MAX_KEYS} keys at most`);
  }
  setOwn(data, name, String(value).slice(0, VALUE_CHARACTERS));
  return undefined;
}
