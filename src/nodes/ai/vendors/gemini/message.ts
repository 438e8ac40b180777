import { z } from 'zod';
import { asObject, isObject, type JsonObject } from '../../../../workflow/json.ts';
import { getPath } from '../../../../workflow/paths.ts';
import { flag, number, options } from '../../../fields.ts';
import { prose } from '../../fields.ts';
import { asItems, joinedText, listAt } from '../answers.ts';
import { modelField, operation } from '../operation.ts';
import { answerWithTools, maxToolsIterations } from '../tool-rounds.ts';
import { candidatesOf, gemini, pathOf } from './client.ts';

const written = z.object({ role: z.enum(['user', 'model']).default('user'), content: prose().default('') });

export const message = operation(
  "Messages a model, which may use tools, also Google's own.",
  z.object({
    modelId: modelField,
    messages: z.object({ values: z.array(written).default([]) }).prefault({}),
    simplify: flag().default(true),
    jsonOutput: flag().default(false),
    builtInTools: options({
      googleSearch: flag().optional(),
      urlContext: flag().optional(),
      codeExecution: flag().optional(),
    }),
    options: options({
      systemMessage: prose().optional(),
      includeMergedResponse: flag().default(false).describe('Adds the whole text as `mergedResponse`.'),
      codeExecution: flag().optional().describe('In version 1, which has no builtInTools.'),
      thinkingBudget: number().optional(),
      maxToolsIterations,
      maxOutputTokens: number().optional(),
      candidateCount: number().optional(),
      frequencyPenalty: number().optional(),
      presencePenalty: number().optional(),
      temperature: number().optional(),
      topP: number().optional(),
      topK: number().optional(),
    }),
  }),
  async (context, given) => {
    const {
      systemMessage,
      includeMergedResponse,
      codeExecution,
      thinkingBudget,
      maxToolsIterations: maxRounds,
      ...tuning
    } = given.options;
    const contents: JsonObject[] = given.messages.values.map(({ role, content }) => ({
      role,
      parts: [{ text: content }],
    }));
    const builtIn = Object.entries({ codeExecution, ...given.builtInTools }).flatMap(([name, isOn]) =>
      isOn ? { [name]: {} } : [],
    );
    const body = {
      contents,
      systemInstruction: systemMessage ? { parts: [{ text: systemMessage }] } : undefined,
      generationConfig: {
        ...tuning,
        responseMimeType: given.jsonOutput ? 'application/json' : undefined,
        thinkingConfig: thinkingBudget === undefined ? undefined : { thinkingBudget },
      },
    };
    const answer = await answerWithTools(context, maxRounds, {
      ask(own) {
        const functionDeclarations = own.map(({ name, description, schema }) => ({
          name,
          description,
          parametersJsonSchema: schema,
        }));
        const tools = own.length > 0 ? [...builtIn, { functionDeclarations }] : builtIn;
        return gemini.complete(context, pathOf(given.modelId), { ...body, ...(tools.length > 0 && { tools }) });
      },
      callsIn: (asked) =>
        listAt(asked, 'candidates[0].content.parts').flatMap(({ functionCall: call }) =>
          isObject(call) ? { id: call.id?.toString(), name: String(call.name), input: asObject(call.args) } : [],
        ),
      addResults(asked, results) {
        const parts = results.map(({ id, name, observation }) => ({
          functionResponse: { ...(id && { id }), name, response: { result: observation } },
        }));
        contents.push(getPath(asked, 'candidates[0].content') as JsonObject, { role: 'user', parts });
      },
    });
    const candidates = candidatesOf(answer).map((candidate) =>
      includeMergedResponse
        ? { ...candidate, mergedResponse: joinedText(listAt(candidate, 'content.parts')) }
        : candidate,
    );
    return asItems(given.simplify ? candidates : [{ ...answer, candidates }]);
  },
);
