import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import { getOwn } from '../../../workflow/json.ts';
import type { ItemContext, NodeDefinition } from '../../definition.ts';
import { locator } from '../../fields.ts';

export interface Operation {
  summary: string;
  parameters: z.ZodObject;
  run(context: ItemContext<unknown>, parameters: never): Promise<Item[]>;
}

type Choice = { resource: string; operation: string };

/** For an operation without a default model. */
export const modelField = locator()
  .refine((model) => model !== '', 'no model is chosen.')
  .prefault('');

export function operation<Schema extends z.ZodObject>(
  summary: string,
  parameters: Schema,
  run: (context: ItemContext<unknown>, parameters: z.infer<Schema>) => Promise<Item[]>,
): Operation {
  return { summary, parameters, run };
}

/** A node's parts for operations by resource. The first resource is the default, as is each one's first operation. */
export function byOperation(
  resources: Record<string, Record<string, Operation>>,
): Required<Pick<NodeDefinition<Choice>, 'parameters' | 'each' | 'upgrade'>> {
  const unionOf = (key: string, forms: z.ZodType[]): z.ZodType => z.discriminatedUnion(key, forms as [z.ZodObject]);
  const choice = (name: string, index: number): z.ZodType => (index ? z.literal(name) : z.literal(name).default(name));
  const forms = Object.entries(resources).map(([resource, operations], place) =>
    unionOf(
      'operation',
      Object.entries(operations).map(([name, { summary, parameters }], index) =>
        z
          .object({ resource: choice(resource, place), operation: choice(name, index), ...parameters.shape })
          .describe(summary),
      ),
    ),
  );
  return {
    parameters: unionOf('resource', forms) as z.ZodType<Choice>,
    upgrade({ parameters }) {
      const resource = parameters.resource ?? Object.keys(resources)[0] ?? '';
      const [first = ''] = Object.keys(getOwn(resources, String(resource)) ?? {});
      return { operation: first, ...parameters, resource };
    },
    each(context) {
      const { parameters } = context;
      return resources[parameters.resource]?.[parameters.operation]?.run(context, parameters as never) ?? [];
    },
  };
}
