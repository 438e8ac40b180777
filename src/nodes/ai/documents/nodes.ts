import { z } from 'zod';
import type { Json } from '../../../workflow/json.ts';
import { anything, flag, ignored, number, options, text } from '../../fields.ts';
import { readEncodingField } from '../../file-text.ts';
import { fileOf } from '../../files.ts';
import { CHARACTERS_PER_TOKEN } from '../models/model.ts';
import { aiType, defineSubNode, loadAllSupplied } from '../supplies.ts';
import { readFileTexts, textsIn } from './read.ts';
import { PROSE_BREAKS, splitterOf } from './split.ts';

const sizes = z.object({ chunkSize: number(z.int()).default(1000), chunkOverlap: number(z.int()).default(0) });

export const recursiveSplitter = defineSubNode('ai_textSplitter', {
  type: aiType('textSplitterRecursiveCharacterTextSplitter'),
  versions: [1],
  title: 'Recursive Character Text Splitter',
  summary: 'Cuts a text between paragraphs, or else between lines or words.',
  parameters: sizes.extend({ options: options({ splitCode: z.literal('markdown').optional() }) }),
  make({ parametersWith }) {
    const { chunkSize, chunkOverlap, options: given } = parametersWith();
    return splitterOf(chunkSize, chunkOverlap, given.splitCode ? ['\n#', ...PROSE_BREAKS] : PROSE_BREAKS);
  },
});

export const tokenSplitter = defineSubNode('ai_textSplitter', {
  type: aiType('textSplitterTokenSplitter'),
  versions: [1],
  title: 'Token Splitter',
  summary: 'Cuts a text into chunks of about so many tokens, counted as four characters each.',
  parameters: sizes,
  make({ parametersWith }) {
    const { chunkSize, chunkOverlap } = parametersWith();
    return splitterOf(chunkSize * CHARACTERS_PER_TOKEN, chunkOverlap * CHARACTERS_PER_TOKEN);
  },
});

export const dataLoader = defineSubNode('ai_document', {
  type: aiType('documentDefaultDataLoader'),
  versions: [1, 1.1],
  title: 'Default Data Loader',
  summary: "Gives a Summarization Chain the texts in an item's JSON, or in its PDF, JSON and text files.",
  parameters: z.object({
    dataType: z.enum(['json', 'binary']).default('json'),
    jsonMode: z.enum(['allInputData', 'expressionData']).default('allInputData'),
    jsonData: anything().meta({ show: { jsonMode: ['expressionData'] } }),
    binaryMode: z.enum(['allInputData', 'specificField']).default('allInputData'),
    binaryDataKey: text()
      .default('data')
      .meta({ show: { binaryMode: ['specificField'] } }),
    loader: z.enum(['auto', 'csvLoader', 'jsonLoader', 'pdfLoader', 'textLoader']).default('auto'),
    textSplittingMode: z
      .enum(['simple', 'custom'])
      .default('simple')
      .describe('"custom" uses a connected text splitter.'),
    options: options({ splitPages: flag().default(true), encoding: readEncodingField, metadata: ignored() }),
  }),
  upgrade: ({ parameters, version }) => (version < 1.1 ? { ...parameters, textSplittingMode: 'custom' } : parameters),
  accepts: ['ai_textSplitter'],
  async make(context) {
    const { item, services, scope } = context;
    const given = context.parametersWith();
    const [split = splitterOf(1000, 200)] =
      given.textSplittingMode === 'custom' ? await loadAllSupplied(context, 'ai_textSplitter') : [];
    return async () => {
      if (given.dataType === 'json') {
        return split(textsIn(given.jsonMode === 'allInputData' ? item.json : (given.jsonData as Json)).join('\n\n'));
      }
      const files =
        given.binaryMode === 'allInputData' ? Object.values(item.binary ?? {}) : [fileOf(item, given.binaryDataKey)];
      const decoding = { encoding: given.options.encoding, warn: scope.warn };
      const texts = await Promise.all(files.map((file) => readFileTexts(file, services.files, decoding)));
      return texts.flatMap((pages) => (given.options.splitPages ? pages : pages.join('\n\n'))).flatMap(split);
    };
  },
});
