import { NodeError } from '../../../workflow/errors.ts';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import type { SupplyContext } from '../../definition.ts';
import { conform, objectSchema } from '../schemas.ts';
import type { Tool } from '../supplies.ts';

const MAX_NAME = 64;

/** For a tool that takes one text. */
export const ONE_INPUT: JsonObject = objectSchema({ input: { type: 'string' } }, []);

export interface ToolPlan<P> {
  /** By default the node's name. */
  name?: string;
  description: string;
  schema: JsonObject;
  run(input: JsonObject, context: SupplyContext<P>): Promise<Json> | Json;
}

/** Each use is checked against the schema, checkpointed, and shown as a run of the node. */
export function toolOf<P>(context: SupplyContext<P>, { name, description, schema, run }: ToolPlan<P>): Tool {
  return {
    name: (name || context.node.name).replace(/[^\w-]+/g, '_').slice(0, MAX_NAME),
    description,
    schema,
    async use(given) {
      const { response } = await context.record(given, async (inner) => {
        const input = schema === ONE_INPUT ? { value: { input: oneInputOf(given) } } : await conform(given, schema);
        if ('fault' in input) throw new NodeError(`The arguments do not fit the tool. ${input.fault}.`);
        return { response: (await run(input.value as JsonObject, inner as SupplyContext<P>)) ?? null };
      });
      return response;
    },
  };
}

/** When a tool's description mentions fields, a model may send those fields in place of `input`. */
function oneInputOf(given: JsonObject): string {
  const input = given.input ?? (Object.keys(given).length > 0 ? given : '');
  return typeof input === 'string' ? input : JSON.stringify(input);
}
