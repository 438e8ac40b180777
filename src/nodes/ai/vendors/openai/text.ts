import { z } from 'zod';
import { jsonIn } from '../../../../formats/json.ts';
import { isObject, type JsonObject } from '../../../../workflow/json.ts';
import { getPath } from '../../../../workflow/paths.ts';
import { flag, number, options } from '../../../fields.ts';
import { prose } from '../../fields.ts';
import { tokenLimitOf } from '../../models/compatible.ts';
import type { ToolDescription } from '../../supplies.ts';
import { parseArguments } from '../../tools/arguments.ts';
import { asItems, listAt } from '../answers.ts';
import { modelField, operation } from '../operation.ts';
import { answerWithTools, maxToolsIterations } from '../tool-rounds.ts';
import { ASK_FOR_JSON, openAi } from './client.ts';

export const chatMessage = z.object({
  role: z.enum(['user', 'assistant', 'system']).default('user'),
  content: prose().default(''),
});

export const tuningOptions = {
  frequency_penalty: number().optional(),
  presence_penalty: number().optional(),
  temperature: number().optional(),
  topP: number().optional(),
  maxTokens: number().optional(),
  n: number().optional(),
};

export const message = operation(
  'Messages a model, which may use tools.',
  z.object({
    modelId: modelField,
    messages: z.object({ values: z.array(chatMessage).default([]) }).prefault({}),
    simplify: flag().default(true),
    jsonOutput: flag().default(false),
    options: options({
      ...tuningOptions,
      reasoning_effort: z.enum(['low', 'medium', 'high']).optional(),
      maxToolsIterations,
    }),
  }),
  async (context, given) => {
    const { modelId: model, jsonOutput } = given;
    const { topP, maxTokens, maxToolsIterations: maxRounds, ...tuning } = given.options;
    const messages: JsonObject[] = [...(jsonOutput ? [ASK_FOR_JSON] : []), ...given.messages.values];
    const body = {
      model,
      messages,
      ...tuning,
      ...tokenLimitOf(model, maxTokens),
      top_p: topP,
      response_format: jsonOutput ? { type: 'json_object' } : undefined,
    };
    const answer = await answerWithTools(context, maxRounds, {
      ask(tools) {
        const functions = tools.map((tool) => ({ type: 'function', function: asFunction(tool) }));
        return openAi.complete(context, '/chat/completions', {
          ...body,
          ...(tools.length > 0 && { tools: functions }),
        });
      },
      callsIn: (asked) =>
        listAt(asked, 'choices[0].message.tool_calls').map((call) => ({
          id: String(call.id ?? ''),
          name: String(getPath(call, 'function.name')),
          input: parseArguments(String(getPath(call, 'function.arguments') ?? '')),
        })),
      addResults: (asked, results) =>
        messages.push(
          getPath(asked, 'choices[0].message') as JsonObject,
          ...results.map(({ id = '', observation }) => ({ role: 'tool', tool_call_id: id, content: observation })),
        ),
    });
    const choices = listAt(answer, 'choices').map((choice) => (jsonOutput ? withParsedContent(choice) : choice));
    return asItems(given.simplify ? choices : [{ ...answer, choices }]);
  },
);

export function asFunction({ name, description, schema }: ToolDescription): JsonObject {
  return { name, description, parameters: schema };
}

export const classify = operation(
  'Says whether a text breaks the content policy.',
  z.object({
    input: prose().default(''),
    simplify: flag().default(false),
    options: options({ useStableModel: flag().default(false) }),
  }),
  async (context, given) => {
    const json = { input: given.input, model: given.options.useStableModel ? 'text-moderation-stable' : undefined };
    const results = listAt(await openAi.fetchJson(context, '/moderations', { body: { json } }), 'results');
    return asItems(given.simplify ? results.map(({ flagged = false }) => ({ flagged })) : results);
  },
);

function withParsedContent(choice: JsonObject): JsonObject {
  const said = choice.message;
  if (!isObject(said) || typeof said.content !== 'string') return choice;
  return { ...choice, message: { ...said, content: jsonIn(said.content) ?? said.content } };
}
