import type { Item } from '../../workflow/items.ts';
import type { Failure } from '../definition.ts';

/** The error item for the nodes whose `error` field is an object. In most nodes that field is text. */
export function describedFailure({ error: { message, description }, items }: Failure): Item {
  return { json: { message, error: { message, description: description ?? null } }, pairedItem: items[0]?.pairedItem };
}
