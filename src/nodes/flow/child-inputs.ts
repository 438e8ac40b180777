import { z } from 'zod';
import { writeJson } from '../../formats/exact-json.ts';
import { parseJson } from '../../formats/json.ts';
import { NodeError } from '../../workflow/errors.ts';
import { describeValue, type Input, mapInputs } from '../../workflow/inputs.ts';
import type { Item } from '../../workflow/items.ts';
import { isObject, type Json, setOwn } from '../../workflow/json.ts';
import { copyOriginsDeep, isLongInteger, originAt, setOrigin, withOriginsOf } from '../../workflow/long-integers.ts';
import { flag } from '../fields.ts';

export const childInputs = z
  .object({
    value: z.record(z.string(), z.unknown()).nullish().describe("Fields to add to each item, by the input's name."),
    schema: z.array(z.object({ id: z.string(), type: z.string().optional() })).default([]),
    attemptToConvertTypes: flag().default(false),
    convertFieldsToString: flag().default(false).describe('Without this, a string input takes a value of any type.'),
  })
  .prefault({});

type ChildInputs = z.infer<typeof childInputs>;

const TYPES = {
  string: { expected: 'a string', fits: (value: Json) => typeof value === 'string' },
  number: { expected: 'a number', fits: (value: Json) => typeof value === 'number' },
  boolean: { expected: 'true or false', fits: (value: Json) => typeof value === 'boolean' },
  array: { expected: 'a list', fits: Array.isArray },
  object: { expected: 'an object', fits: isObject },
} satisfies Partial<Record<Input['type'], unknown>>;

/** The item as the sub-workflow gets it: the item's own fields, overridden by the type-checked inputs. */
export function withInputs(item: Item, inputs: ChildInputs, itemIndex: number): Item {
  const json = withOriginsOf(item.json, { ...item.json });
  // A date in an expression's result becomes text here, as it would on its way to the child.
  const values: Record<string, Json> = JSON.parse(JSON.stringify(inputs.value ?? {}, (_, value) => value ?? null));
  copyOriginsDeep(inputs.value, values);
  for (const [name, value] of Object.entries(values)) {
    const type = inputs.schema.find(({ id }) => id === name)?.type;
    const origin = originAt(values, name);
    const isNumber = isLongInteger(value) && type === 'number' && (origin === 'number' || inputs.attemptToConvertTypes);
    if (value === null) delete json[name];
    else setOwn(json, name, isNumber ? value : typed(name, type, value, inputs, itemIndex));
    setOrigin(json, name, isNumber ? 'number' : type === 'string' && inputs.convertFieldsToString ? 'text' : origin);
  }
  const unset = Object.keys(values).filter((name) => values[name] === null);
  return unset.length > 0 ? { ...item, json, unset } : { ...item, json };
}

function typed(name: string, type: string | undefined, value: Json, inputs: ChildInputs, itemIndex: number): Json {
  if (!isChecked(type) || TYPES[type].fits(value) || (type === 'string' && !inputs.convertFieldsToString)) return value;
  const converted = inputs.attemptToConvertTypes ? convert(value, type) : undefined;
  if (converted !== undefined) return converted;
  throw new NodeError(`expected ${TYPES[type].expected}, got ${describeValue(value)}.`, {
    field: `workflowInputs.value.${name}`,
    itemIndex,
    description: inputs.attemptToConvertTypes ? undefined : 'To have it converted, turn on attemptToConvertTypes.',
  });
}

function isChecked(type: string | undefined): type is keyof typeof TYPES {
  return type !== undefined && Object.hasOwn(TYPES, type);
}

function convert(value: Json, type: Input['type']): Json | undefined {
  if (type === 'string' && typeof value === 'object') return writeJson(value);
  if (type === 'number' && value === '') return 0;
  return mapInputs({ value }, { inputs: [{ name: 'value', type, required: true }] }, parseJson).inputs.value;
}
