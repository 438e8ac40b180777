import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import { emptyFields } from '../../empty-fields.ts';
import { flag, options, text } from '../../fields.ts';
import { batching, namesIn, pauseBeforeBatch, prose, requireValue } from '../fields.ts';
import { fillTemplate } from '../messages.ts';
import { objectSchema } from '../schemas.ts';
import { aiType, defineRootNode } from '../supplies.ts';
import { askForJson } from './ask-for-json.ts';

const DEFAULT_CATEGORIES = 'Positive, Neutral, Negative';

const score = (description: string): JsonObject => ({ type: 'number', minimum: 0, maximum: 1, description });

export const sentimentAnalysis = defineRootNode({
  type: aiType('sentimentAnalysis'),
  versions: [1, 1.1],
  title: 'Sentiment Analysis',
  summary: 'Has a model judge the mood of a text. Each category is an output, and the item gets `sentimentAnalysis`.',
  parameters: z.object({
    inputText: prose().optional(),
    options: options({
      categories: text().default(DEFAULT_CATEGORIES),
      systemPromptTemplate: prose().default(
        "Say which of these describes the mood of the user's text best: {categories}.",
      ),
      includeDetailedResults: flag().default(false),
      enableAutoFixing: flag().default(true),
      batching,
    }),
  }),
  outputs: ({ parameters }) => namesIn(String(getPath(parameters, 'options.categories') ?? DEFAULT_CATEGORIES)).length,
  warn: ({ parameters }) => emptyFields(parameters, 'inputText'),
  needs: () => ['ai_languageModel'],
  async each(context) {
    const { parameters, item } = context;
    const { categories, systemPromptTemplate, includeDetailedResults, enableAutoFixing } = parameters.options;
    const names = namesIn(categories);
    if (names.length === 0) throw new NodeError('there is no category. Add one.', { field: 'options.categories' });
    await pauseBeforeBatch(context, parameters.options.batching);
    const details = { strength: score('How strong the mood is'), confidence: score('How sure you are') };
    const { sentiment = '', ...scores } = (await askForJson(context, {
      task: fillTemplate(systemPromptTemplate, { categories: names.join(', ') }),
      text: requireValue(parameters.inputText, 'inputText'),
      schema: objectSchema({ sentiment: { type: 'string', enum: names }, ...(includeDetailedResults && details) }),
      fixes: enableAutoFixing,
    })) as JsonObject;
    const judged = { ...item, json: { ...item.json, sentimentAnalysis: { category: sentiment, ...scores } } };
    return { outputs: names.map((_, output) => (output === names.indexOf(String(sentiment)) ? [judged] : [])) };
  },
});
