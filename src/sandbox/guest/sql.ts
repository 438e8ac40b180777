// AlaSQL compiles each query to JavaScript, which only the sandbox may run.
// Its comparators contradict themselves on mixed types, so the order of rows depends on V8's sort.
import './v8/index.ts';

type Row = Record<string, unknown>;

interface Source {
  tableid?: string;
  as?: string;
}

interface Statement {
  from?: Source[];
  joins?: { table?: Source; as?: string }[];
  group?: unknown;
  columns?: { as?: string; aggregatorid?: string }[];
}

interface AlaSql {
  (query: string, parameters?: unknown[]): unknown;
  parse(query: string): { statements: Statement[] };
  tables: Record<string, { data: Row[] }>;
}

export type SqlRequest = { query: string; parameters: unknown[]; inputs: Row[][]; traced: boolean };
export type SqlAnswer = { rows: Row[]; origins?: ([input: number, item: number] | null)[] } | { error: string };

// It looks for these as it loads. The libraries of other guests start from memory of their own.
Object.assign(globalThis, { self: globalThis, console: { log() {}, warn() {}, error() {} } });
const alasql: AlaSql = require('alasql');

const ORIGIN = 'weirOrigin';
const UNTRACEABLE = /\b(?:DISTINCT|UNION|EXCEPT|INTERSECT)\b/i;

export function runQuery(request: SqlRequest): string {
  return JSON.stringify(answer(request));
}

function answer(request: SqlRequest): SqlAnswer {
  const { query, parameters, inputs, traced } = request;
  try {
    fillTables(inputs);
    const rows = [alasql(query, parameters)].flat(2).filter((row): row is Row => typeof row === 'object' && !!row);
    fillAggregates(query, rows);
    return { rows, origins: traced && rows.length > 0 ? originsOf(request, rows.length) : undefined };
  } catch (error) {
    if (!(error instanceof Error) || error.name === 'InternalError') throw error;
    return { error: error.message };
  }
}

/** Each table is made anew, since an old one keeps the indexes of its joins. */
function fillTables(inputs: Row[][]): void {
  for (const [input, data] of inputs.entries()) {
    const name = `input${input + 1}`;
    alasql(`DROP TABLE IF EXISTS ${name}; CREATE TABLE ${name}`);
    Object.assign(alasql.tables[name] ?? {}, { data });
  }
}

/** The sum of no values is NULL, which AlaSQL leaves out. */
function fillAggregates(query: string, rows: Row[]): void {
  const columns = alasql.parse(query).statements.flatMap((statement) => statement.columns ?? []);
  const names = columns.filter(({ aggregatorid }) => aggregatorid).map((column) => column.as ?? String(column));
  for (const row of rows) for (const name of names) if (name in row) row[name] ??= null;
}

/** Repeats the query with each row's position as a further column, so that tracing cannot change the real result. */
function originsOf({ query, parameters, inputs }: SqlRequest, count: number): ([number, number] | null)[] | undefined {
  const [statement, ...others] = alasql.parse(query).statements;
  if (!statement?.from || statement.group || others.length > 0 || UNTRACEABLE.test(query)) return undefined;
  const joined = (statement.joins ?? []).map(({ table, as }) => ({ ...table, as: as ?? table?.as }));
  const tables = [...statement.from, ...joined].flatMap(({ tableid, as }) => (tableid ? (as ?? tableid) : []));
  const columns = tables.map((table, position) => `[${table}].${ORIGIN} AS ${ORIGIN}${position}, `).join('');
  const marked = query.replace(/^\s*SELECT\s+(?:TOP\s+\d+\s+)?/i, (start) => start + columns);
  if (marked === query) return undefined;
  fillTables(inputs.map((rows, input) => rows.map((row, item) => ({ ...row, [ORIGIN]: [input, item] }))));
  const rows = alasql(marked, parameters);
  if (!Array.isArray(rows) || rows.length !== count) return undefined;
  // As in n8n, a joined row belongs to the last table that had a part in it.
  return rows.map((row) => tables.map((_, position) => row[ORIGIN + position]).findLast(Boolean) ?? null);
}
