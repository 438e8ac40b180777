import { z } from 'zod';
import { copyAsJson } from '../../formats/exact-json.ts';
import { parseJson } from '../../formats/json.ts';
import { messageOf } from '../../lib/errors.ts';
import { isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import { locator, text } from '../fields.ts';

/** A list, or text that lists its entries with commas. */
export const names = (): z.ZodType<string[]> =>
  z.preprocess((value) => {
    const entries: unknown[] = Array.isArray(value)
      ? value
      : isObject(value)
        ? [value]
        : String(value ?? '').split(',');
    return entries.map((entry) => (typeof entry === 'string' ? entry.trim() : entry)).filter((entry) => entry !== '');
  }, z.array(text()));

/** A locator of any mode. Where it holds a link, the first group of `inLink` is the id. */
export const idOrLink = (inLink: RegExp): z.ZodType<string> =>
  locator().overwrite((value) => (/^\s*https?:\/\//i.test(value) && inLink.exec(value)?.[1]) || value.trim());

/** Any JSON value, or JSON text. Empty text becomes undefined. */
export const jsonValue = (): z.ZodType<Json | undefined> =>
  z
    .preprocess((value, context) => {
      if (typeof value !== 'string') return value ?? undefined;
      try {
        return value.trim() === '' ? undefined : parseJson(value);
      } catch (error) {
        context.addIssue(messageOf(error));
        return z.NEVER;
      }
    }, z.custom<Json>().optional())
    .optional()
    .meta({ editor: 'json' });

/** An option that is sent only when it has a value. */
export const optionalText = (): z.ZodType<string | undefined> =>
  z.preprocess((value) => (value === '' || value === null ? undefined : value), text().optional()).optional();

/** The entries of one of n8n's repeated groups, which it keeps under a name of their own. */
export const entries = <T>(schema: z.ZodType<T>): z.ZodType<T[]> => z.array(schema).default([]);

export function asObjects(value: Json | undefined): JsonObject[] {
  return Array.isArray(value) ? value.filter((entry): entry is JsonObject => isObject(entry)) : [];
}

export function without(object: JsonObject, keys: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.includes(key)));
}

export function only(object: JsonObject, keys: readonly string[]): JsonObject {
  return Object.fromEntries(Object.entries(object).filter(([key]) => keys.includes(key)));
}

/** An expression's result as it would be stored: dates become text, and undefined fields are dropped. */
export function asJson(value: unknown): Json {
  return copyAsJson(value ?? null);
}

/** What an operation gives for an answer without a body. */
export const succeeded = (): JsonObject => ({ success: true });
