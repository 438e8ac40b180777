import { DateTime } from 'luxon';
import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import { flag, options, text } from '../../fields.ts';
import type { ParametersOf } from '../executor/index.ts';
import { piecesOfText } from '../long-text.ts';
import { entries, optionalText } from '../values.ts';
import { databaseId, pageId } from './api.ts';

/** Notion's limit on one piece of text, in UTF-16 units. */
const PIECE_LENGTH = 2000;
const on = flag().optional();

export const dateFields = {
  range: flag().default(false),
  date: optionalText(),
  dateStart: optionalText(),
  dateEnd: optionalText(),
};

const piece = z.object({
  textType: z.enum(['text', 'mention', 'equation']).default('text'),
  text: text().default(''),
  isLink: flag().default(false),
  textLink: optionalText(),
  mentionType: z.enum(['user', 'page', 'database', 'date', '']).default(''),
  user: optionalText(),
  page: pageId.optional(),
  database: databaseId.optional(),
  ...dateFields,
  expression: text().default(''),
  annotationUi: z
    .strictObject({ bold: on, italic: on, strikethrough: on, underline: on, code: on, color: optionalText() })
    .optional(),
});

export const textFields = {
  richText: flag().default(false),
  textContent: text()
    .default('')
    .meta({ show: { richText: [false] } }),
  text: options({ text: entries(piece) }).meta({ show: { richText: [true] } }),
};

export function richTextOf(given: ParametersOf<typeof textFields>, zone: string): object[] {
  return given.richText ? given.text.text.flatMap((entry) => piecesOf(entry, zone)) : plainText(given.textContent);
}

/** Text of any length, in as many pieces as Notion needs. */
export function plainText(whole: string, url?: string): object[] {
  return piecesOfText(whole, PIECE_LENGTH).map((content) => ({
    type: 'text',
    text: { content, ...(url && { link: { url } }) },
  }));
}

function piecesOf(given: z.infer<typeof piece>, zone: string): object[] {
  const { textType, mentionType, annotationUi: annotations } = given;
  if (textType === 'equation') return [{ type: textType, equation: { expression: given.expression }, annotations }];
  if (textType === 'text') {
    return plainText(given.text, given.isLink ? given.textLink : undefined).map((entry) => ({ ...entry, annotations }));
  }
  if (mentionType === '') throw new NodeError('A mention needs a "mentionType".');
  const target = mentionType === 'date' ? datesOf(given, zone, true) : { id: given[mentionType] };
  return [{ type: textType, mention: { type: mentionType, [mentionType]: target }, annotations }];
}

/** Null clears a date. */
export function datesOf(
  { range, date, dateStart, dateEnd }: ParametersOf<typeof dateFields>,
  zone: string,
  withTime: boolean,
): object | null {
  const [start, end] = (range ? [dateStart, dateEnd] : [date]).map(
    (written) => written && isoOf(written, zone, withTime),
  );
  return start ? { start, end: end ?? null } : null;
}

export function isoOf(written: string, zone: string, withTime: boolean): string {
  const readers = [DateTime.fromISO, DateTime.fromSQL, DateTime.fromRFC2822];
  const time = readers.map((read) => read(written.trim(), { zone })).find((found) => found.isValid);
  if (time) return withTime ? time.toFormat("yyyy-MM-dd'T'HH:mm:ssZZ") : time.toFormat('yyyy-MM-dd');
  throw new NodeError(`expected a date, got ${JSON.stringify(written)}.`, {
    description: 'Write it like 2030-01-31T09:00:00.',
  });
}
