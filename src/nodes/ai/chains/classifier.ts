import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import { getOwn, type JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import { emptyFields } from '../../empty-fields.ts';
import { flag, options, text } from '../../fields.ts';
import { batching, pauseBeforeBatch, prose, requireText } from '../fields.ts';
import { fillTemplate } from '../messages.ts';
import { objectSchema } from '../schemas.ts';
import { aiType, defineRootNode } from '../supplies.ts';
import { askForJson } from './ask-for-json.ts';

const category = z.object({ category: text().default(''), description: text().default('') });

export const textClassifier = defineRootNode({
  type: aiType('textClassifier'),
  versions: [1, 1.1],
  title: 'Text Classifier',
  summary: 'Has a model sort each item into categories. Each category is an output.',
  parameters: z.object({
    inputText: prose().default(''),
    categories: z.object({ categories: z.array(category).default([]) }).prefault({}),
    options: options({
      multiClass: flag().default(false),
      fallback: z.enum(['discard', 'other']).default('discard').describe('With "other", a last output takes the rest.'),
      systemPromptTemplate: prose().default(
        "Decide which of these categories the user's text belongs to: {categories}.",
      ),
      enableAutoFixing: flag().default(true),
      batching,
    }),
  }),
  outputs({ parameters }) {
    const categories = getPath(parameters, 'categories.categories');
    return (
      (Array.isArray(categories) ? categories.length : 0) + Number(getPath(parameters, 'options.fallback') === 'other')
    );
  },
  warn: ({ parameters }) => emptyFields(parameters, 'inputText', 'categories.categories'),
  needs: () => ['ai_languageModel'],
  async each(context) {
    const { parameters, item } = context;
    const { categories } = parameters.categories;
    const { multiClass, fallback, systemPromptTemplate, enableAutoFixing } = parameters.options;
    if (categories.length === 0) throw new NodeError('there is no category. Add one.', { field: 'categories' });
    await pauseBeforeBatch(context, parameters.options.batching);
    const names = categories.map((one) => one.category);
    const properties = categories.map((one) => [one.category, { type: 'boolean', description: one.description }]);
    const rule = `Mark ${multiClass ? 'each category that fits' : 'only the category that fits best'} as true. If none fits, mark all as false.`;
    const classification = (await askForJson(context, {
      task: `${fillTemplate(systemPromptTemplate, { categories: names.join(', ') })}\n${rule}`,
      text: requireText(parameters.inputText, 'inputText'),
      schema: objectSchema(Object.fromEntries(properties)),
      fixes: enableAutoFixing,
    })) as JsonObject;
    const fitting = names.flatMap((name, output) => (getOwn(classification, name) ? [output] : []));
    const chosen = multiClass ? fitting : fitting.slice(0, 1);
    const outputs = names.map((_, output) => (chosen.includes(output) ? [item] : []));
    return { outputs: fallback === 'other' ? [...outputs, chosen.length === 0 ? [item] : []] : outputs };
  },
});
