import { writeJson } from '../../../formats/exact-json.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { getOwn, type Json, type JsonObject } from '../../../workflow/json.ts';
import { rowOf } from '../columns.ts';
import { limitOf } from '../executor/index.ts';
import { asJson, jsonValue } from '../values.ts';
import type { Parameters } from './parameters.ts';
import { identifier, joined, type Statement } from './statement.ts';

type OnTable = Exclude<Parameters, { operation: 'executeQuery' }>;
type WriteParameters = Extract<Parameters, { columns: unknown }>;
type FilterParameters = Extract<Parameters, { where: unknown }>;

/** The columns of a table that hold arrays. Any other takes a list as JSON. */
export type ArrayColumns = ReadonlySet<string>;

export function tableOf({ schema, table }: OnTable): string {
  return `${identifier(schema.trim())}.${identifier(table.trim())}`;
}

export function readOrDelete(given: FilterParameters): Statement {
  const table = tableOf(given);
  if (given.operation === 'select') {
    const order = given.sort.values.map(({ column, direction }) => `${identifier(column)} ${direction}`).join();
    const limit = limitOf(given);
    return [
      `SELECT ${outputOf(given)} FROM ${table}`,
      ...whereOf(given),
      order && ` ORDER BY ${order}`,
      ...(limit ? [' LIMIT ', { value: limit }] : []),
    ];
  }
  const cascade = given.options.cascade ? ' CASCADE' : '';
  if (given.deleteCommand === 'delete') return [`DELETE FROM ${table}`, ...whereOf(given)];
  if (given.deleteCommand === 'drop') return [`DROP TABLE IF EXISTS ${table}${cascade}`];
  return [`TRUNCATE TABLE ${table}${given.restartSequences ? ' RESTART IDENTITY' : ''}${cascade}`];
}

export function write(given: WriteParameters, input: JsonObject, arrays: ArrayColumns): Statement {
  const row = valuesOf(given, input);
  const table = tableOf(given);
  const cell = (name: string): Statement => [{ value: cellOf(getOwn(row, name) ?? null, arrays.has(name)) }];
  const columns = Object.keys(row);
  const returning = ` RETURNING ${outputOf(given)}`;
  const insert: Statement =
    columns.length === 0
      ? [`INSERT INTO ${table} DEFAULT VALUES`]
      : [`INSERT INTO ${table} (${columns.map(identifier)}) VALUES (`, ...joined(columns.map(cell), ','), ')'];
  if (given.operation === 'insert')
    return [...insert, given.options.skipOnConflict ? ' ON CONFLICT DO NOTHING' : '', returning];

  const keys = keysOf(given, row);
  const others = columns.filter((name) => !keys.includes(name));
  // With nothing else to set, the keys are set to themselves, so that the row is still given back.
  const changed = others.length > 0 ? others : keys;
  if (given.operation === 'upsert') {
    const sets = changed.map(identifier).map((name) => `${name}=EXCLUDED.${name}`);
    return [...insert, ` ON CONFLICT (${keys.map(identifier)}) DO UPDATE SET ${sets}`, returning];
  }
  const equals = (name: string): Statement => [`${identifier(name)}=`, ...cell(name)];
  return [
    `UPDATE ${table} SET `,
    ...joined(changed.map(equals), ','),
    ' WHERE ',
    ...joined(keys.map(equals), ' AND '),
    returning,
  ];
}

function valuesOf({ columns, valuesToSend, itemFields, options }: WriteParameters, input: JsonObject): JsonObject {
  const further = Object.fromEntries(valuesToSend.values.map(({ column, value = '' }) => [column, value]));
  const listed = itemFields && [...columns.matchingColumns, ...itemFields].map(withoutCast);
  const row = listed
    ? listed.map((name): [string, Json] => [name, getOwn(input, name) ?? null])
    : Object.entries({ ...rowOf(columns, input), ...(asJson(further) as JsonObject) });
  return Object.fromEntries(
    row.map(([name, value]) => [name, value === '' && options.replaceEmptyStrings ? null : value]),
  );
}

/** Version 1 may write `age:int`. A bound value takes its column's type without that. */
function withoutCast(name: string): string {
  return name.replace(/\s*:.*/, '');
}

function keysOf({ columns }: WriteParameters, row: JsonObject): string[] {
  const keys = columns.matchingColumns.map(withoutCast);
  if (keys.length === 0) throw new NodeError('It names no column to match on.', { field: 'columns' });
  const missing = keys.find((name) => !Object.hasOwn(row, name));
  if (missing === undefined) return keys;
  throw new NodeError(`The column "${missing}" to match on has no value.`, { field: 'columns' });
}

function cellOf(value: Json, isArray: boolean): unknown {
  if (!isArray) return typeof value === 'object' && value !== null ? writeJson(value) : value;
  const list = jsonValue().safeParse(value).data;
  return Array.isArray(list) ? list : value;
}

function outputOf({ options: { outputColumns } }: OnTable): string {
  return outputColumns.length === 0 || outputColumns.includes('*') ? '*' : outputColumns.map(identifier).join();
}

function whereOf({ where, combineConditions }: FilterParameters): Statement {
  const tests = where.values.map(({ column, condition, value = '' }): Statement => {
    const test = `${identifier(column)} ${condition === 'equal' ? '=' : condition} `;
    return condition.startsWith('IS') ? [test] : [test, { value: asJson(value) }];
  });
  return tests.length > 0 ? [' WHERE ', ...joined(tests, ` ${combineConditions} `)] : [];
}
