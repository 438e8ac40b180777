import { z } from 'zod';
import { isObject, type Json } from '../../../workflow/json.ts';
import { flag, number, options, text } from '../../fields.ts';
import type { ParametersOf } from '../executor/index.ts';
import { entries, jsonValue, optionalText } from '../values.ts';
import { splitKey } from './properties.ts';
import { isoOf } from './rich-text.ts';

const TEXT_VALUES = [
  'titleValue',
  'richTextValue',
  'textValue',
  'phoneNumberValue',
  'multiSelectValue',
  'selectValue',
  'statusValue',
  'emailValue',
  'urlValue',
  'peopleValue',
  'createdByValue',
  'lastEditedByValue',
  'relationValue',
  'date',
  'createdTimeValue',
  'lastEditedTime',
] as const;

const condition = z.object({
  key: text(),
  condition: text(),
  returnType: z.enum(['text', 'checkbox', 'number', 'date', '']).default(''),
  checkboxValue: flag().default(false),
  numberValue: number().default(0),
  ...(Object.fromEntries(TEXT_VALUES.map((name) => [name, optionalText()])) as Record<
    (typeof TEXT_VALUES)[number],
    ReturnType<typeof optionalText>
  >),
});

type Condition = z.infer<typeof condition>;

/** The name of the filter in Notion, where that is not the property's type. */
const FILTER_NAMES = new Map([
  ['created_by', 'people'],
  ['last_edited_by', 'people'],
  ['created_time', 'date'],
  ['last_edited_time', 'date'],
  ['text', 'string'],
]);

export const filterFields = {
  filterType: z.enum(['none', 'manual', 'json']).default('none'),
  matchType: z
    .enum(['anyFilter', 'allFilters'])
    .default('anyFilter')
    .meta({ show: { filterType: ['manual'] } }),
  filters: options({ conditions: entries(condition) }).meta({ show: { filterType: ['manual'] } }),
  filterJson: jsonValue().meta({ editor: 'json', show: { filterType: ['json'] } }),
};

/** How version 1 holds its filter. */
export const nestedFilter = options({
  singleCondition: condition.optional(),
  multipleCondition: options({ condition: options({ or: entries(condition), and: entries(condition) }) }),
});

export const sortField = options({
  sortValue: entries(
    z.object({
      key: text(),
      timestamp: flag().default(false),
      direction: z.enum(['ascending', 'descending']).default('ascending'),
    }),
  ),
});

export function filterOf(
  given: ParametersOf<typeof filterFields>,
  nested: z.infer<typeof nestedFilter>,
  zone: string,
): unknown {
  const join = (operator: string, conditions: Condition[]): object | undefined =>
    conditions.length > 0 ? { [operator]: conditions.map((entry) => testOf(entry, zone)) } : undefined;
  if (given.filterType === 'json') return given.filterJson && withCurrentNames(given.filterJson);
  if (given.filterType === 'manual')
    return join(given.matchType === 'anyFilter' ? 'or' : 'and', given.filters.conditions);
  const { or, and } = nested.multipleCondition.condition;
  const parts = [
    nested.singleCondition && testOf(nested.singleCondition, zone),
    join('or', or),
    join('and', and),
  ].filter(Boolean);
  return parts.length > 1 ? { and: parts } : parts[0];
}

export function sortsOf({ sortValue }: z.infer<typeof sortField>): object[] | undefined {
  const sorts = sortValue.map(({ key, timestamp, direction }) => ({
    [timestamp ? 'timestamp' : 'property']: splitKey(key).name,
    direction,
  }));
  return sorts.length > 0 ? sorts : undefined;
}

/** A filter that was written for n8n may name its tests as versions of the API before 2022-02-22 do. */
function withCurrentNames(filter: Json, within = ''): Json {
  if (Array.isArray(filter)) return filter.map((entry) => withCurrentNames(entry));
  if (!isObject(filter)) return filter;
  const renamed = new Map([
    ['text', within === 'formula' ? 'string' : 'rich_text'],
    ['phone', 'phone_number'],
  ]);
  return Object.fromEntries(
    Object.entries(filter).map(([name, value]) => [renamed.get(name) ?? name, withCurrentNames(value, name)]),
  );
}

function testOf(given: Condition, zone: string): object {
  const { name, type } = splitKey(given.key);
  const valueType = type === 'formula' ? given.returnType : type;
  const kind = FILTER_NAMES.get(valueType) ?? valueType;
  // n8n offers "does not equal" for a multi-select, which Notion does not have.
  const operator = kind === 'multi_select' ? given.condition.replace('not_equal', 'not_contain') : given.condition;
  const test = { [kind]: { [operator]: operandOf(given, kind, zone) } };
  return { property: name, ...(type === 'formula' ? { formula: test } : test) };
}

function operandOf(given: Condition, kind: string, zone: string): unknown {
  if (given.condition.endsWith('_empty')) return true;
  if (/^(?:past|next|this)_/.test(given.condition)) return {};
  if (kind === 'checkbox') return given.checkboxValue;
  if (kind === 'number') return given.numberValue;
  const value = TEXT_VALUES.map((field) => given[field]).find((found) => found !== undefined) ?? '';
  return kind === 'date' ? isoOf(value, zone, !/^\d{4}-\d\d-\d\d$/.test(value)) : value;
}
