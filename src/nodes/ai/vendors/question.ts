// The parameters of a question about files, which Gemini's and Anthropic's nodes share.

import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import type { ItemContext } from '../../definition.ts';
import { flag, text } from '../../fields.ts';
import { readEncodingField } from '../../file-text.ts';
import type { Sources } from './attachments.ts';
import { modelField, type Operation, operation } from './operation.ts';

export type FileKind = 'audio' | 'document' | 'image' | 'video';

export const inputType = z.enum(['url', 'binary']).default('url');
export const urlList = text().default('').describe('Separated by commas.');
export const fileList = text().default('data').describe('Separated by commas.');

const common = z.object({
  modelId: modelField,
  inputType,
  binaryPropertyName: fileList,
  simplify: flag().default(true),
});

export type Question = z.infer<typeof common> & Sources;

/** An operation on files of one kind, whose URLs are in a field such as `imageUrls`. */
export function aboutFiles<Own extends z.ZodObject>(
  { kind, summary, parameters }: { kind: FileKind; summary: string; parameters: Own },
  run: (context: ItemContext<unknown>, question: Question, own: z.infer<Own>) => Promise<Item[]>,
): Operation {
  const field = `${kind}Urls`;
  const schema: z.ZodObject = z.object({
    ...common.shape,
    [field]: urlList,
    ...(kind === 'document' && { encoding: readEncodingField }),
    ...parameters.shape,
  });
  return operation(summary, schema, (context, given) =>
    run(context, { ...given, urls: given[field] } as Question, given as z.infer<Own>),
  );
}
