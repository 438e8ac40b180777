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
  /** Where an item goes that failed, when the node is set to go on. Without this the whole node fails. */
  rescue?(item: Item, error: NodeError): { output: number; item: Item };
}

export function routeItems<P>(context: RunContext<P>, { outputs, choose, rescue }: Routing<P>): Promise<Item[][]> {
  const goesOn = continuesOnError(context.node);
  return withPatterns(context, (patterns) => {
    const around = { patterns, timezone: context.scope.execution.timezone };
    const holds = (conditions: Conditions): boolean => conditionsHold(conditions, around);
    const routed = Array.from({ length: outputs }, (): Item[] => []);
    let failure: NodeError | undefined;
    for (const [itemIndex, item] of context.items.entries()) {
      try {
        choose(context.parametersFor(itemIndex), holds, (output) => routed[output]?.push(item));
      } catch (error) {
        if (!(error instanceof NodeError)) throw error;
        const rescued = goesOn ? rescue?.(item, error) : undefined;
        if (rescued) routed[rescued.output]?.push(rescued.item);
        // The other items still ask their questions, so that a failure that is only a guess costs one more round.
        else failure ??= new NodeError(error.message, { itemIndex, ...error.details });
      }
    }
    if (failure) throw failure;
    return routed;
  });
}
