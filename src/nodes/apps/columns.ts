import { z } from 'zod';
import type { Json, JsonObject } from '../../workflow/json.ts';
import { flag, number } from '../fields.ts';
import { asJson, jsonValue, names } from './values.ts';

/** n8n's resource mapper: the values of a row, and the columns by which it is found. */
export const columnsField = z
  .object({
    mappingMode: z.enum(['defineBelow', 'autoMapInputData']).default('defineBelow'),
    value: z.record(z.string(), z.unknown()).nullish(),
    matchingColumns: names().default([]),
    schema: z
      .array(z.object({ id: z.string(), type: z.string().nullish() }))
      .default([])
      .meta({ readOnly: true }),
  })
  .prefault({});

export type Columns = z.infer<typeof columnsField>;

const CONVERSIONS = new Map<unknown, z.ZodType>([
  ['number', number()],
  ['boolean', flag()],
  ['array', jsonValue().pipe(z.custom(Array.isArray))],
  ['object', jsonValue()],
]);

/** A value is converted to its column's type where that is unambiguous. Otherwise the service validates the value. */
export function rowOf({ mappingMode, value, schema }: Columns, input: JsonObject): JsonObject {
  if (mappingMode === 'autoMapInputData') return input;
  const types = new Map(schema.map(({ id, type }) => [id, type]));
  const convert = (name: string, given: Json): Json => {
    const type = types.get(name);
    if (type === 'string') return typeof given === 'number' || typeof given === 'boolean' ? String(given) : given;
    return (CONVERSIONS.get(type)?.safeParse(given).data as Json | undefined) ?? given;
  };
  const row = Object.entries(asJson(value ?? {}) as JsonObject);
  return Object.fromEntries(row.map(([name, given]) => [name, convert(name, given)]));
}
