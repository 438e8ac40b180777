import { z } from 'zod';
import { isObject, type Json, type JsonObject } from '../../../workflow/json.ts';
import type { SupplyContext } from '../../definition.ts';
import { flag, number, options, text } from '../../fields.ts';
import { prose } from '../fields.ts';
import { DEFAULT_EXAMPLE, objectSchema, schemaFields, schemaOf, warnOfSchema } from '../schemas.ts';
import { aiType, defineSubNode, loadOneSupplied, type OutputParser } from '../supplies.ts';
import { firstValid, instructionsFor, jsonOfAnswer, unwrap, withFixing } from './structured.ts';

const fixingPrompt = prose().optional().describe('With {instructions}, {completion} and {error}.');

export const structuredParser = defineSubNode('ai_outputParser', {
  type: aiType('outputParserStructured'),
  versions: [1, 1.1, 1.2, 1.3],
  title: 'Structured Output Parser',
  summary: 'Has a model answer with JSON of a given shape, and checks the answer.',
  parameters: z.object({
    ...schemaFields,
    autoFix: flag().default(false).describe('A model of its own rewrites an answer that does not fit.'),
    customizeRetryPrompt: flag().default(false),
    prompt: fixingPrompt.meta({ show: { customizeRetryPrompt: [true] } }),
  }),
  upgrade({ parameters: { jsonSchema, ...saved }, version }) {
    return version < 1.2 && jsonSchema !== undefined
      ? { ...saved, schemaType: 'manual', inputSchema: jsonSchema }
      : saved;
  },
  warn: ({ parameters }) => warnOfSchema(parameters),
  needs: ({ parameters }) => (parameters.autoFix === true ? ['ai_languageModel'] : []),
  async make(context) {
    const given = context.parametersWith();
    const wanted = schemaOf(given, {
      defaultExample: DEFAULT_EXAMPLE,
      requiresAll: context.version >= 1.3,
      scope: context.scope,
    });
    const schema = wrapped(wanted);
    const parser = recorded(context, {
      instructions: instructionsFor(schema),
      schema,
      async parse(answer) {
        const parsed = await firstValid(candidatesOf(jsonOfAnswer(answer), wanted), schema);
        return context.version === 1 ? unwrap(parsed) : parsed;
      },
    });
    if (!given.autoFix) return parser;
    const prompt = given.customizeRetryPrompt ? given.prompt : undefined;
    return withFixing(parser, await loadOneSupplied(context, 'ai_languageModel'), prompt);
  },
});

export const autoFixingParser = defineSubNode('ai_outputParser', {
  type: aiType('outputParserAutofixing'),
  versions: [1],
  title: 'Auto-fixing Output Parser',
  summary: 'Has a model rewrite an answer that another parser turned down.',
  parameters: z.object({ options: options({ prompt: fixingPrompt }) }),
  needs: () => ['ai_languageModel', 'ai_outputParser'],
  async make(context) {
    const parser = await loadOneSupplied(context, 'ai_outputParser');
    const model = await loadOneSupplied(context, 'ai_languageModel');
    return recorded(context, withFixing(parser, model, context.parametersWith().options.prompt));
  },
});

export const itemListParser = defineSubNode('ai_outputParser', {
  type: aiType('outputParserItemList'),
  versions: [1],
  title: 'Item List Output Parser',
  summary: 'Has a model answer with a list, and splits it.',
  parameters: z.object({
    options: options({
      numberOfItems: number().default(3).describe('-1 takes all.'),
      separator: text().default('\\n'),
    }),
  }),
  make(context) {
    const { numberOfItems, separator: written } = context.parametersWith().options;
    const separator = written.replaceAll('\\n', '\n') || '\n';
    const count = numberOfItems > 0 ? `${numberOfItems} ` : '';
    return recorded(context, {
      instructions: `Answer with ${count}entries and no other text. Put ${JSON.stringify(separator)} between them, and do not number them.`,
      async parse(answer) {
        const entries = answer
          .split(separator)
          .map((entry) => entry.trim())
          .filter(Boolean);
        return numberOfItems > 0 ? entries.slice(0, numberOfItems) : entries;
      },
    });
  },
});

function recorded(context: SupplyContext<unknown>, parser: OutputParser): OutputParser {
  const action = 'parse';
  const parse = async (text: string): Promise<Json> =>
    (await context.record({ action, text }, async () => ({ action, response: await parser.parse(text) }))).response;
  return { ...parser, parse };
}

/**
 * Tool arguments must be an object, so the schema is wrapped in `output`. Definitions stay at the root, where `$ref`
 * looks.
 */
function wrapped({ $schema, $defs, ...output }: JsonObject): JsonObject {
  const atRoot = Object.entries({ $schema, $defs }).filter(([, value]) => value !== undefined);
  return { ...Object.fromEntries(atRoot), ...objectSchema({ output }) } as JsonObject;
}

/** Models sometimes omit the `output` wrapper or nest it twice, so each form is a candidate. */
function candidatesOf(json: Json, { properties }: JsonObject): Json[] {
  if (!isObject(json) || json.output === undefined) return [{ output: json }];
  const wantsOutput = isObject(properties) && properties.output !== undefined;
  if (wantsOutput)
    return isObject(json.output) && json.output.output !== undefined
      ? [json, { output: json }]
      : [{ output: json }, json];
  return isObject(json.output) && json.output.output !== undefined ? [json.output, json] : [json];
}
