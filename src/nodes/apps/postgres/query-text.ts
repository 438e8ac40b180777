import { writeJson } from '../../../formats/exact-json.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { isObject } from '../../../workflow/json.ts';
import { identifier, joined, type Statement } from './statement.ts';

type Token =
  | { kind: 'plain' | 'string' | 'end'; text: string }
  | { kind: 'placeholder'; text: string; position: number; filter: string };

const TOKEN = new RegExp(
  [
    String.raw`(?<string>[eE]'(?:[^'\\]|\\.|'')*'|'[^']*')`,
    String.raw`\$(?<position>\d+)(?<filter>:(?:name|alias|json|csv|list|raw|value)\b|[~^#])?`,
    String.raw`(?<dollars>\$(?:[\p{L}_][\p{L}\d_]*)?\$)`,
    String.raw`"[^"]*"|--[^\n]*|\/\*|[\p{L}_][\p{L}\d_$]*|.`,
  ].join('|'),
  'suy',
);

/** `interval '1 day'` is written only with a literal. With a parameter it becomes a cast. */
const TYPE_BEFORE_LITERAL = /^(?:interval|date|time|timestamp|timestamptz)$/i;

export function highestPlaceholder(query: string): number {
  return tokensOf(query).reduce(
    (highest, token) => ('position' in token ? Math.max(highest, token.position) : highest),
    0,
  );
}

/**
 * Binds `$1`, `$2`… in a user's query. A statement with parameters must be sent alone, so the query is split.
 * n8n inlines each value as a literal, so each parameter is cast to the type that the literal would have.
 */
export function statementsOf(query: string, values: unknown[], quotedIsText: boolean): Statement[] {
  if (values.length === 0) return [[query]];
  let statement: Statement = [];
  const statements = [statement];
  for (const token of tokensOf(query)) {
    if (token.kind === 'end') {
      statement = [];
      statements.push(statement);
    } else if (token.kind === 'placeholder') {
      if (token.position < 1 || token.position > values.length)
        throw fault(`${token.text} has no value. There are ${values.length}.`);
      append(statement, values[token.position - 1], token.filter);
    } else {
      if (token.kind === 'string' && !quotedIsText) refuseQuoted(token.text, values.length);
      statement.push(token.text);
    }
  }
  return statements.filter((parts) => parts.some(isWritten));
}

function isWritten(part: Statement[number]): boolean {
  return typeof part !== 'string' || part.trim() !== '';
}

function append(statement: Statement, value: unknown, filter: string): void {
  const last = statement.findLastIndex(isWritten);
  const before = statement[last];
  if (filter === '' && typeof before === 'string' && TYPE_BEFORE_LITERAL.test(before) && typeof value === 'string') {
    statement.splice(last, statement.length, '(', { value }, `::${before})`);
    return;
  }
  for (const part of filtered(value, filter)) statement.push(part);
}

function filtered(value: unknown, filter: string): Statement {
  const list = Array.isArray(value) ? value : [value];
  if (filter === '') return typed(value);
  if (filter === ':json') return [{ value: writeJson(value) }];
  if (filter === ':csv' || filter === ':list') return joined(list.map(typed), ',');
  if (filter === ':name' || filter === ':alias' || filter === '~') {
    return [value === '*' ? '*' : list.map((name) => identifier(String(name))).join(',')];
  }
  throw fault(`"${filter}" would write a value into the query unquoted. Use a plain parameter, or ":name" for a name.`);
}

function typed(value: unknown): Statement {
  const cast = (type: string): Statement => ['(', { value }, `::${type})`];
  if (typeof value === 'boolean') return cast('boolean');
  if (typeof value === 'number')
    return cast(
      Number.isInteger(value) && Math.abs(value) < 2 ** 31
        ? 'integer'
        : Number.isSafeInteger(value)
          ? 'bigint'
          : 'numeric',
    );
  if (Array.isArray(value)) return value.length > 0 ? ['(array[', ...joined(value.map(typed), ','), '])'] : ["'{}'"];
  return [{ value: isObject(value) ? writeJson(value) : (value ?? null) }];
}

function refuseQuoted(literal: string, count: number): void {
  const found = [...literal.matchAll(/\$([1-9]\d*)/g)].find(([, position]) => Number(position) <= count);
  if (!found) return;
  throw fault(`${found[0]} is inside quotes, where it is only text. Leave them out, as in '%' || ${found[0]} || '%'.`);
}

function fault(message: string): NodeError {
  return new NodeError(message, { field: 'query' });
}

function tokensOf(query: string): Token[] {
  const tokens: Token[] = [];
  for (let start = 0; start < query.length; ) {
    TOKEN.lastIndex = start;
    const match = TOKEN.exec(query) as RegExpExecArray;
    const { string, position, filter = '', dollars } = match.groups ?? {};
    const after = TOKEN.lastIndex;
    const end = dollars
      ? endOfDollarQuote(query, dollars, after)
      : match[0] === '/*'
        ? endOfComment(query, after)
        : after;
    const text = query.slice(start, end);
    if (position) tokens.push({ kind: 'placeholder', text, position: Number(position), filter });
    else tokens.push({ kind: string ? 'string' : text === ';' ? 'end' : 'plain', text });
    start = end;
  }
  return tokens;
}

function endOfDollarQuote(query: string, mark: string, from: number): number {
  const found = query.indexOf(mark, from);
  return found < 0 ? query.length : found + mark.length;
}

/** Comments nest. */
function endOfComment(query: string, from: number): number {
  let depth = 1;
  for (const { 0: mark, index } of query.slice(from).matchAll(/\/\*|\*\//g)) {
    depth += mark === '/*' ? 1 : -1;
    if (depth === 0) return from + index + mark.length;
  }
  return query.length;
}
