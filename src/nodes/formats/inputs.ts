import { NodeError } from '../../workflow/errors.ts';
import type { Item } from '../../workflow/items.ts';
import type { Json } from '../../workflow/json.ts';
import { getPath } from '../../workflow/paths.ts';

export function fieldOf({ json }: Item, path: string): Json {
  const value = getPath(json, path);
  if (value !== undefined) return value;
  // The usual mistake is an expression that gives the field's value in place of its name, so `path` can be long.
  const names = Object.keys(json).slice(0, 20).join(', ');
  const description = `Give the name of a field, not its value. ${names ? `Its fields are: ${names}.` : 'It has no fields.'}`;
  throw new NodeError(`The item has no field named "${path.slice(0, 80)}".`, { description });
}

/** For values where converting a number or null to text would hide a mistake. */
export function requireText(value: unknown, field: string): string {
  if (typeof value === 'string') return value;
  const shown = JSON.stringify(value)?.slice(0, 80) ?? 'nothing';
  throw new NodeError(`Expected text, got ${shown}.`, { field });
}
