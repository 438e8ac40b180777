function isPlain(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

type Write = (value: unknown) => string;

function entryText(value: unknown, write: Write): string {
  if (value === undefined || value === null) return '';
  if (Array.isArray(value)) return value.map((entry) => entryText(entry, write)).join(',');
  return isPlain(value) ? write(value) : String(value);
}

/** Writes a value as it appears inside text. The host and the sandbox share it. */
export function toText(value: unknown, listsAsJson = false, write: Write = JSON.stringify): string {
  if (typeof value === 'string') return value;
  if (Number.isNaN(value)) return '';
  return listsAsJson && Array.isArray(value) ? write(value) : entryText(value, write);
}
