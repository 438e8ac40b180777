import { NodeError } from '../../../workflow/errors.ts';

/** SQL text and values. A value is never inlined: it is sent as a bound parameter. */
export type Statement = (string | { value: unknown })[];

export function identifier(name: string): string {
  if (name === '' || name.includes('\0'))
    throw new NodeError(`${JSON.stringify(name)} is not the name of a table or column.`);
  return `"${name.replaceAll('"', '""')}"`;
}

export function joined(parts: Statement[], separator: string): Statement {
  return parts.flatMap((part, index) => (index > 0 ? [separator, ...part] : part));
}

/** `asText` holds the numbers of the parameters whose type the server cannot infer. */
export function bind(statement: Statement, asText?: ReadonlySet<number>): { text: string; values: unknown[] } {
  const values: unknown[] = [];
  const pieces = statement.map((part) => {
    if (typeof part === 'string') return part;
    const position = values.push(part.value);
    return asText?.has(position) ? `($${position}::text)` : `$${position}`;
  });
  return { text: pieces.join(''), values };
}
