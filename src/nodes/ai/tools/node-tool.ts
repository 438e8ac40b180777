import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import type { Item } from '../../../workflow/items.ts';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import type { NodeDefinition, SavedNode, SupplyContext } from '../../definition.ts';
import { objectSchema } from '../schemas.ts';
import { defineSubNode } from '../supplies.ts';
import { fromAiSchema } from './from-ai.ts';
import { toolOf } from './tool.ts';
import { trimFields, trimResponse } from './trim.ts';

const trimming = z.object(trimFields);
const HTTP_REQUEST = 'n8n-nodes-base.httpRequest';

export function canBeTool({ trigger, loopOutput, run, each }: NodeDefinition): boolean {
  return !trigger && !loopOutput && Boolean(run || each);
}

/** A node as an agent's tool: the model fills in its `$fromAI` calls, and gets its items. */
export function asTool(base: NodeDefinition): NodeDefinition {
  const { versions, parameters, deferred, refuse, warn, credentials, needs, accepts } = base;
  const toolFields = [
    'descriptionType',
    'toolDescription',
    ...(base.type === HTTP_REQUEST ? Object.keys(trimFields) : []),
  ];
  return defineSubNode('ai_tool', {
    ...{ versions, parameters, deferred, refuse, warn, credentials, needs, accepts },
    type: `${base.type}Tool`,
    title: `${base.title} Tool`,
    summary: base.summary,
    upgrade({ parameters: written, version }) {
      const own = Object.fromEntries(Object.entries(written).filter(([field]) => !toolFields.includes(field)));
      return base.upgrade?.({ parameters: own, version }) ?? own;
    },
    async make(context) {
      const written = context.node.parameters ?? {};
      return toolOf(context, {
        description: await resolveDescription(base, context),
        schema: fromAiSchema(written) ?? objectSchema({}),
        async run(input, inner) {
          const items = await runBaseNode(base, inner, inner.parametersWith({ $fromAI: input }), input);
          const results = items.map(({ json }) => json);
          if (base.type !== HTTP_REQUEST || !written.optimizeResponse) return results;
          const chosen = Object.entries(written).filter(([field]) => Object.hasOwn(trimFields, field));
          return trimResponse(bodyOf(results), trimming.parse(await inner.resolve(Object.fromEntries(chosen))));
        },
      });
    },
  });
}

async function resolveDescription(
  base: NodeDefinition,
  { node, saved, resolve }: SupplyContext<unknown>,
): Promise<string> {
  const { descriptionType, toolDescription } = node.parameters ?? {};
  const written = descriptionType !== 'auto' && toolDescription && (await resolve(toolDescription));
  if (written) return String(written);
  const action = [saved.resource, saved.operation].filter((part) => typeof part === 'string').join(': ');
  return `${node.name}. ${action ? `${base.title}, ${action}.` : base.summary}`;
}

async function runBaseNode(
  base: NodeDefinition,
  context: SupplyContext<unknown>,
  parameters: unknown,
  input: JsonObject,
): Promise<Item[]> {
  const saved: SavedNode = { parameters: context.saved, version: context.version };
  const item = { json: input, binary: context.item.binary };
  const resolve: typeof context.resolve = (value, options) =>
    context.resolve(value, { variables: { $fromAI: input, ...options?.variables } });
  const shared = { ...context, parameters, resolve };
  if (base.each && (!base.run || base.runsEach?.(saved))) {
    const result = await base.each({ ...shared, item });
    return Array.isArray(result)
      ? result
      : 'json' in result
        ? [result]
        : result.outputs.flatMap((items) => items ?? []);
  }
  const outputs = await base.run?.({
    ...shared,
    items: [item],
    inputs: [[item]],
    parametersFor: () => parameters,
    state: {},
    itemsOfRun() {
      throw new NodeError('A tool has no earlier runs to take items from.');
    },
  });
  return outputs?.flat() ?? [];
}

/** HTTP Request gives text in the field `data`, and a list as items. */
function bodyOf(results: JsonObject[]): Json {
  const [only] = results;
  if (!only || results.length > 1) return results;
  return typeof only.data === 'string' && Object.keys(only).length === 1 ? only.data : only;
}
