import { DateTime } from 'luxon';
import { z } from 'zod';
import { jsonIn } from '../formats/json.ts';
import { isObject, type Json, type JsonObject } from '../workflow/json.ts';

declare module 'zod' {
  /** What a form needs beyond a field's type. Set it with `.meta()`. */
  interface GlobalMeta {
    /** The field applies only while each named sibling, or dotted path into one, has one of these values. */
    show?: Record<string, readonly (string | number | boolean)[]>;
    /** The object's value is one of these presets. The object's required fields identify the preset. */
    presets?: readonly { group: string; title: string; value: JsonObject }[];
    editor?: 'javascript' | 'json' | 'html' | 'multiline';
  }
}

// An expression may return any type. These schemas convert unambiguous values; any other value fails with an error that
// names the field.

export const text = (): z.ZodType<string> =>
  z.preprocess((value) => {
    if (value === null) return '';
    if (value instanceof DateTime) return value.toISO();
    return typeof value === 'number' || typeof value === 'boolean' ? String(value) : value;
  }, z.string());

export const number = (schema: z.ZodNumber = z.number()): z.ZodType<number> =>
  z.preprocess((value) => (typeof value === 'string' && value.trim() !== '' ? toNumber(value) : value), schema);

export const flag = (): z.ZodType<boolean> =>
  z.preprocess((value) => (value === 'true' || value === 'false' ? value === 'true' : value), z.boolean());

/** An object, or the JSON text of one. */
export const jsonObject = (): z.ZodType<JsonObject> =>
  z.preprocess(
    (value) => (typeof value === 'string' ? (jsonIn(value) ?? value) : value),
    z.record(z.string(), z.custom<Json>()),
  );

/** Whatever the expression gave, which includes `undefined` and a Luxon DateTime. */
export const anything = (): z.ZodType<unknown> => z.unknown().optional();

/** An option that changes nothing in what a node gives or sends, so it is accepted and not read. */
export const ignored = (): z.ZodType<unknown> => z.unknown().optional().meta({ deprecated: true });

/** A node's `options`. It is strict, so that an option that Weir does not know is refused and not skipped. */
export const options = <Shape extends z.ZodRawShape>(shape: Shape): z.ZodPrefault<z.ZodObject<Shape, z.core.$strict>> =>
  z.strictObject(shape).prefault({} as never);

/**
 * n8n's resource locator, `{ __rl, mode, value }` with or without `__rl`, or the bare value that older versions hold.
 */
export const locator = (): z.ZodType<string> =>
  z.preprocess((value) => (isObject(value) && ('__rl' in value || 'value' in value) ? value.value : value), text());

function toNumber(value: string): number | string {
  const converted = Number(value);
  return Number.isFinite(converted) ? converted : value;
}
