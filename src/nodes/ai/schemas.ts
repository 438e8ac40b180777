// JSON Schemas as users give them: written out, or by an example.
import { z } from 'zod';
import type { Scope } from '../../expressions/scope.ts';
import { FormatError } from '../../formats/format-error.ts';
import { parseJson } from '../../formats/json.ts';
import { NodeError } from '../../workflow/errors.ts';
import { getOwn, isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import { checkJsonSchema, usableSchema } from '../../workflow/json-schema.ts';
import type { Refusal } from '../definition.ts';
import { anything } from '../fields.ts';
import { schemaProblems } from '../schema-problems.ts';

export const schemaFields = {
  schemaType: z.enum(['fromJson', 'manual']).default('fromJson'),
  jsonSchemaExample: anything().meta({ editor: 'json', show: { schemaType: ['fromJson'] } }),
  inputSchema: anything().meta({ editor: 'json', show: { schemaType: ['manual'] } }),
};

/** A workflow export omits a field that has its default value, which is this example or its schema. */
export const DEFAULT_EXAMPLE = { state: 'text', cities: ['text'] };

/** n8n runs a node with such a schema, so its faults do not stop publishing. */
export function warnOfSchema(parameters: JsonObject): Refusal[] {
  if (parameters.schemaType !== 'manual') return [];
  const { faults, doubts } = schemaProblems(parameters, 'inputSchema');
  return [...faults, ...doubts];
}

/** A written schema comes in standard keywords, as the models' APIs refuse others. */
export function schemaOf(
  given: { schemaType: string; jsonSchemaExample?: unknown; inputSchema?: unknown },
  { defaultExample, requiresAll, scope }: { defaultExample: Json; requiresAll: boolean; scope: Scope },
): JsonObject {
  const field = given.schemaType === 'manual' ? 'inputSchema' : 'jsonSchemaExample';
  if (given[field] === undefined) return schemaOfExample(defaultExample, requiresAll);
  const json = readJson(given[field], field);
  if (field === 'jsonSchemaExample') return schemaOfExample(json, requiresAll);
  if (isObject(json)) return usableSchema(json, (message) => scope.warn(message));
  // People paste a list here, which in n8n lets any answer through.
  if (Array.isArray(json)) return {};
  throw new NodeError('expected a JSON Schema, which is an object.', { field });
}

export function objectSchema(properties: JsonObject, required: string[] = Object.keys(properties)): JsonObject {
  return { type: 'object', properties, ...(required.length > 0 && { required }) };
}

export function schemaOfExample(example: Json, requiresAll: boolean): JsonObject {
  return schemaOfAll([example], requiresAll);
}

/** A schema that all of these values meet. Values of different types leave the type open. */
function schemaOfAll(values: Json[], requiresAll: boolean): JsonObject {
  const [first] = values;
  if (first === undefined || values.some((value) => value === null)) return {};
  if (values.every(Array.isArray)) return { type: 'array', items: schemaOfAll(values.flat() as Json[], requiresAll) };
  const objects = values.filter((value) => isObject(value));
  if (objects.length < values.length) {
    return typeof first !== 'object' && values.every((value) => typeof value === typeof first)
      ? { type: typeof first }
      : {};
  }
  const columns = [
    ...Map.groupBy(
      objects.flatMap((object) => Object.entries(object)),
      ([key]) => key,
    ),
  ];
  const properties = columns.map(([key, entries]) => [
    key,
    schemaOfAll(
      entries.map(([, value]) => value),
      requiresAll,
    ),
  ]);
  const required = columns.filter(([, entries]) => requiresAll && entries.length === objects.length);
  return objectSchema(
    Object.fromEntries(properties),
    required.map(([key]) => key),
  );
}

/** Validates a model's output, after applying defaults and removing fields that the schema does not name. */
export async function conform(given: Json, schema: JsonObject): Promise<{ value: Json; fault?: string }> {
  const value = tidy(given, schema);
  const problems = await checkJsonSchema(value, schema);
  const faults = problems.map(({ field, expected, received }) => `${field}: expected ${expected}, got ${received}`);
  return faults.length === 0 ? { value } : { value, fault: faults.slice(0, 10).join('; ') };
}

function tidy(value: Json, schema: Json | undefined): Json {
  if (!isObject(schema)) return value;
  if (Array.isArray(value)) return value.map((entry) => tidy(entry, schema.items));
  const { properties, required } = schema;
  if (!isObject(value) || !isObject(properties) || Object.keys(properties).length === 0) return value;
  const isOpen = ['additionalProperties', 'patternProperties', 'allOf', 'anyOf', 'oneOf'].some((key) => schema[key]);
  const defaults = Object.entries(properties).flatMap(([key, field]) =>
    isObject(field) && field.default !== undefined && !Object.hasOwn(value, key) ? [[key, field.default]] : [],
  );
  const kept = Object.entries(value).flatMap(([key, entry]) => {
    const field = getOwn(properties, key);
    if (field === undefined) return isOpen ? [[key, entry]] : [];
    // Models write null for optional fields that they have no value for.
    const takesNoNull = isObject(field) && field.type !== undefined && ![field.type].flat().includes('null');
    const isOptional = !(Array.isArray(required) && required.includes(key));
    return entry === null && takesNoNull && isOptional ? [] : [[key, tidy(entry, field)]];
  });
  return Object.fromEntries([...kept, ...defaults]);
}

function readJson(value: unknown, field: string): Json {
  try {
    return parseJson(typeof value === 'string' ? value : JSON.stringify(value));
  } catch (error) {
    throw error instanceof FormatError ? new NodeError(error.message, { field }) : error;
  }
}
