import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { emptyFields } from '../../empty-fields.ts';
import { flag, options, text } from '../../fields.ts';
import { batching, pauseBeforeBatch, prose, requireText } from '../fields.ts';
import { fillTemplate } from '../messages.ts';
import { DEFAULT_EXAMPLE, objectSchema, schemaFields, schemaOf, warnOfSchema } from '../schemas.ts';
import { aiType, defineRootNode } from '../supplies.ts';
import { askForJson } from './ask-for-json.ts';

const TASK =
  "Find the values that the schema asks for in the user's text. Leave out a field that the text says nothing about.";

const attribute = z.object({
  name: text().default(''),
  type: z.enum(['string', 'number', 'boolean', 'date']).default('string'),
  description: text().default(''),
  required: flag().default(false),
});

export const informationExtractor = defineRootNode({
  type: aiType('informationExtractor'),
  versions: [1, 1.1, 1.2],
  title: 'Information Extractor',
  summary: 'Has a model pick values out of a text. Gives them in `output`.',
  parameters: z.object({
    text: prose().default(''),
    ...schemaFields,
    schemaType: z.enum(['fromAttributes', 'fromJson', 'manual']).default('fromAttributes'),
    attributes: z.object({ attributes: z.array(attribute).default([]) }).prefault({}),
    options: options({ systemPromptTemplate: prose().default(TASK), batching }),
  }),
  warn: ({ parameters }) => [
    ...emptyFields(
      parameters,
      'text',
      ...((parameters.schemaType ?? 'fromAttributes') === 'fromAttributes' ? ['attributes.attributes'] : []),
    ),
    ...warnOfSchema(parameters),
  ],
  needs: () => ['ai_languageModel'],
  async each(context) {
    const { parameters, version } = context;
    await pauseBeforeBatch(context, parameters.options.batching);
    const schema =
      parameters.schemaType === 'fromAttributes'
        ? schemaOfAttributes(parameters.attributes.attributes)
        : schemaOf(parameters, { defaultExample: DEFAULT_EXAMPLE, requiresAll: version >= 1.2, scope: context.scope });
    const task = fillTemplate(parameters.options.systemPromptTemplate, {});
    const output = await askForJson(context, { task, text: requireText(parameters.text, 'text'), schema, fixes: true });
    return { json: { output } };
  },
});

function schemaOfAttributes(attributes: z.infer<typeof attribute>[]): JsonObject {
  if (attributes.length === 0)
    throw new NodeError('there is nothing to extract. Add an attribute.', { field: 'attributes' });
  const properties = attributes.map(({ name, type, description }) => [
    name,
    { ...(type === 'date' ? { type: 'string', format: 'date' } : { type }), ...(description && { description }) },
  ]);
  const required = attributes.filter((one) => one.required).map(({ name }) => name);
  return objectSchema(Object.fromEntries(properties), required);
}
