import { z } from 'zod';
import type { Item } from '../../../workflow/items.ts';
import { asObject, isObject, type JsonObject } from '../../../workflow/json.ts';
import { options, text } from '../../fields.ts';
import { fileOf } from '../../files.ts';
import type { ApiRequest, ParametersOf } from '../executor/index.ts';
import { entries, jsonValue, optionalText } from '../values.ts';

const FLAGS = { SUPPRESS_EMBEDS: 1 << 2, SUPPRESS_NOTIFICATIONS: 1 << 12 };
const EMBED_TEXTS = ['author', 'color', 'description', 'image', 'thumbnail', 'timestamp', 'title', 'url', 'video'];

const embed = z.object({
  inputMethod: z.enum(['fields', 'json']).default('fields'),
  json: jsonValue(),
  ...Object.fromEntries(EMBED_TEXTS.map((name) => [name, optionalText()])),
});

/** n8n saves a group that was never opened as an empty list. */
const repeated = <T>(entry: z.ZodType<T>): z.ZodType<{ values: T[] }> =>
  z.preprocess((value) => (Array.isArray(value) ? {} : value), options({ values: entries(entry) })).prefault({});

export const flagsField = z.array(z.enum(['SUPPRESS_EMBEDS', 'SUPPRESS_NOTIFICATIONS'])).optional();

export const contentFields = {
  content: text().default('').meta({ editor: 'multiline' }),
  embeds: repeated(embed),
  files: repeated(z.object({ inputFieldName: text().default('data') })),
};

export function flagsOf(flags: z.infer<typeof flagsField>): number | undefined {
  return flags?.reduce((bits, name) => bits | FLAGS[name], 0);
}

/** A message as JSON, or as a form where it has files. */
export function bodyOf(
  { content, embeds, files }: ParametersOf<typeof contentFields>,
  further: object,
  item: Item,
): Pick<ApiRequest, 'json' | 'body'> {
  const json = { content, ...further, ...(embeds.values.length > 0 && { embeds: embeds.values.map(embedOf) }) };
  if (files.values.length === 0) return { json };
  const attached = files.values.map(({ inputFieldName }) => {
    const file = fileOf(item, inputFieldName);
    return { ...file, fileName: file.fileName ?? `${inputFieldName}.${file.fileExtension ?? 'bin'}` };
  });
  const attachments = attached.map(({ fileName }, id) => ({ id, filename: fileName }));
  const payload = { name: 'payload_json', value: JSON.stringify({ ...json, attachments }) };
  return { body: { parts: [payload, ...attached.map((file, index) => ({ name: `files[${index}]`, file }))] } };
}

function embedOf({ inputMethod, json, ...fields }: z.infer<typeof embed>): object {
  const { author, color, image, thumbnail, video, ...rest } =
    inputMethod === 'json' ? asObject(json) : (fields as JsonObject);
  const wrap = (key: string, value: unknown): unknown =>
    value && !isObject(value) ? { [key]: value } : value || undefined;
  return {
    ...rest,
    author: wrap('name', author),
    color: typeof color === 'string' ? Number.parseInt(color.replace('#', ''), 16) : color,
    image: wrap('url', image),
    thumbnail: wrap('url', thumbnail),
    video: wrap('url', video),
  };
}
