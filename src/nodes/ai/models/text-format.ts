// The option `textFormat` of OpenAI's nodes.
import { z } from 'zod';
import { flag, jsonObject, text } from '../../fields.ts';
import { objectSchema } from '../schemas.ts';

const format = z.object({
  type: z.enum(['', 'text', 'json_schema', 'json_object']).default('text'),
  verbosity: z.enum(['low', 'medium', 'high']).optional(),
  name: text().default('my_schema'),
  schema: jsonObject().default({ ...objectSchema({ message: { type: 'string' } }), additionalProperties: false }),
  description: text().optional(),
  strict: flag().default(false),
});

export type TextFormat = z.infer<typeof format>;

/** n8n saves a group of options by itself, or as a list of one. */
export const group = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> =>
  z.preprocess((value) => [value].flat()[0], schema.optional());

export const textFormat = z.object({ textOptions: group(format) }).optional();
