import { LIMITS } from '../../limits.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { Callback } from '../../workflow/execution.ts';
import type { Item } from '../../workflow/items.ts';
import { packOrigins } from '../../workflow/packed-origins.ts';
import type { BaseContext } from '../definition.ts';

/** What a node, or a tool that it runs, needs in order to wait for a callback. */
export type CallbackContext = Pick<BaseContext<unknown>, 'node' | 'scope' | 'wait'>;

export interface ExpectedCallback extends Omit<Callback, 'details'> {
  reason: string;
  until: number | undefined;
  details: object;
}

/** Gives the callback's items, or undefined on a timeout. Throws if the callback reports an error. */
export async function awaitCallback(
  { wait, scope }: CallbackContext,
  { reason, until, kind, slot, details }: ExpectedCallback,
): Promise<Item[] | undefined> {
  const written = JSON.stringify(details);
  if (Buffer.byteLength(written) > LIMITS.waitDetailsBytes) {
    throw new NodeError(`What describes ${reason} is larger than the limit of ${LIMITS.waitDetailsBytes} bytes.`, {
      description: 'Store large data elsewhere, and pass a link to it.',
    });
  }
  const resumption = await wait(kind, {
    reason,
    until,
    callback: { kind, slot, details: { ...JSON.parse(written), ...packOrigins(details) } },
  });
  if (resumption.by !== 'callback') return undefined;
  for (const warning of resumption.warnings ?? []) scope.warn(warning);
  if (resumption.error) throw new NodeError(resumption.error.message, { description: resumption.error.description });
  return resumption.items.map((item) => ({ ...item, pairedItem: { item: 0 } }));
}
