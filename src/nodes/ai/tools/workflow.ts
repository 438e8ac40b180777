import { z } from 'zod';
import type { Scope } from '../../../expressions/scope.ts';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import type { Refusal } from '../../definition.ts';
import { anything, flag, text } from '../../fields.ts';
import { withInputs } from '../../flow/child-inputs.ts';
import { childParameters, runChild, warnOfNoChild } from '../../flow/execute-workflow.ts';
import { schemaFields, schemaOf, warnOfSchema } from '../schemas.ts';
import { aiType, defineSubNode } from '../supplies.ts';
import { fromAiSchema } from './from-ai.ts';
import { ONE_INPUT, toolOf } from './tool.ts';

export const inputSchemaFields = { specifyInputSchema: flag().default(false), ...schemaFields };

export function inputSchemaOf(
  given: z.infer<z.ZodObject<typeof inputSchemaFields>>,
  options: { requiresAll: boolean; scope: Scope },
): JsonObject {
  return given.specifyInputSchema ? schemaOf(given, { defaultExample: { some_input: 'text' }, ...options }) : ONE_INPUT;
}

export function warnOfInputSchema(parameters: JsonObject): Refusal[] {
  return parameters.specifyInputSchema ? warnOfSchema(parameters) : [];
}

const TYPES_OF_FIELDS = ['string', 'number', 'boolean', 'array', 'object'];

export const workflowTool = defineSubNode('ai_tool', {
  type: aiType('toolWorkflow'),
  versions: [1, 1.1, 1.2, 1.3, 2, 2.1, 2.2],
  title: 'Call Workflow Tool',
  summary: 'Lets an agent run another workflow, as an execution of its own, and waits for its result.',
  parameters: childParameters.pick({ workflowId: true, workflowJson: true, workflowInputs: true }).extend({
    source: z.enum(['database', 'parameter']).default('database'),
    name: text().default('').describe("By default the node's name."),
    description: text().default(''),
    responsePropertyName: anything().describe('Before version 1.3: the field of the result to give, if it is there.'),
    ...inputSchemaFields,
  }),
  warn: (saved) => [...warnOfNoChild(saved), ...warnOfInputSchema(saved.parameters)],
  upgrade({ parameters: saved, version }) {
    if (version >= 2) return { ...saved, specifyInputSchema: false, ...(version >= 2.2 && { name: '' }) };
    const values = getPath(saved, 'fields.values');
    const fields = (Array.isArray(values) ? values : []).map((field) => {
      const type = String(getPath(field, 'type') ?? 'stringValue');
      const value = getPath(field, type) ?? (type === 'booleanValue' ? true : '');
      return {
        id: String(getPath(field, 'name') ?? ''),
        type: TYPES_OF_FIELDS.find((name) => type.startsWith(name)) ?? '',
        value,
      };
    });
    const workflowInputs = {
      value: Object.fromEntries(fields.map(({ id, value }) => [id, value])),
      schema: fields.map(({ id, type }) => ({ id, type })),
      attemptToConvertTypes: true,
    };
    return { ...saved, workflowInputs };
  },
  make(context) {
    const { version, saved } = context;
    const given = context.parametersWith();
    const mapped = given.specifyInputSchema ? undefined : fromAiSchema(saved.workflowInputs ?? null);
    const schema = mapped ?? inputSchemaOf(given, { requiresAll: false, scope: context.scope });
    return toolOf(context, {
      ...given,
      schema,
      async run(input, inner) {
        const parameters = inner.parametersWith({ $fromAI: input });
        const sent: JsonObject =
          mapped && version >= 2 ? {} : { query: schema === ONE_INPUT ? (input.input ?? '') : input };
        const item = withInputs({ json: sent, binary: inner.item.binary }, parameters.workflowInputs, inner.itemIndex);
        const runParameters = {
          ...parameters,
          workflowUrl: '',
          mode: 'once',
          options: { waitForSubWorkflow: true },
        } as const;
        const [items = []] = await runChild({ ...inner, parameters: runParameters }, [item]);
        const results: Json[] = items.map(({ json }) => json);
        if (version >= 2.1) return results;
        const field = version < 1.3 && parameters.responsePropertyName;
        return (field ? getPath(results[0], String(field)) : undefined) ?? results[0] ?? 'The workflow gave no items.';
      },
    });
  },
});
