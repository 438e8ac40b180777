import { continuesOnError } from '../../../workflow/definition.ts';
import { NodeError } from '../../../workflow/errors.ts';
import type { Item } from '../../../workflow/items.ts';
import type { RunContext } from '../../definition.ts';
import { withPatterns } from '../patterns.ts';
import { conditionsHold } from './evaluate.ts';
import type { Conditions } from './schema.ts';

export interface Routing<P> {
  outputs: number;
  /** Calls `send` for each output that the item leaves by. */
  choose(parameters: P, holds: (conditions: Conditions) => boolean, send: (output: number) => void): void;
  /** Routes a failed item when the node continues on error. Without this the whole node fails. */
  routeFailure?(item: Item, error: NodeError): { output: number; item: Item };
}

export function routeItems<P>(
  context: RunContext<P>,
  { outputs, choose, routeFailure }: Routing<P>,
): Promise<Item[][]> {
  const continueOnError = continuesOnError(context.node);
  return withPatterns(context, (patterns) => {
    const evaluation = { patterns, timezone: context.scope.execution.timezone };
    const holds = (conditions: Conditions): boolean => conditionsHold(conditions, evaluation);
    const routed = Array.from({ length: outputs }, (): Item[] => []);
    let failure: NodeError | undefined;
    for (const [itemIndex, item] of context.items.entries()) {
      try {
        choose(context.parametersFor(itemIndex), holds, (output) => routed[output]?.push(item));
      } catch (error) {
        if (!(error instanceof NodeError)) throw error;
        const fallback = continueOnError ? routeFailure?.(item, error) : undefined;
        if (fallback) routed[fallback.output]?.push(fallback.item);
        // The failure may come from a provisional "no match" (see `withPatterns`). The loop continues to collect the
        // other items' queries, so that such a failure costs only one more round.
        else failure ??= new NodeError(error.message, { itemIndex, ...error.details });
      }
    }
    if (failure) throw failure;
    return routed;
  });
}
