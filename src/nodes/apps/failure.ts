import type { Item } from '../../workflow/items.ts';
import type { Failure } from '../definition.ts';

/** The item of a failure in the nodes whose `error` is an object, where most have text. */
export function describedFailure({ error: { message, description }, items }: Failure): Item {
  return { json: { message, error: { message, description: description ?? null } }, pairedItem: items[0]?.pairedItem };
}
