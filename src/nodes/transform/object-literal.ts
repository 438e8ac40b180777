import { type AnyNode, parseExpressionAt } from 'acorn';
import { parseJson } from '../../formats/json.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { isLongInteger } from '../../workflow/long-integers.ts';

/** Reads an object as JavaScript writes it, such as `{ a: 'b', }`, without running anything. */
export function parseObjectLiteral(text: string): JsonObject | undefined {
  try {
    const node = parseExpressionAt(text, 0, { ecmaVersion: 'latest' });
    const isWhole = node.type === 'ObjectExpression' && text.slice(node.end).trim() === '';
    return isWhole ? (parseJson(jsonOf(node)) as JsonObject) : undefined;
  } catch {
    return undefined;
  }
}

/** It goes through JSON text, so that a long integer is read as in any other JSON. */
function jsonOf(node: AnyNode | null): string {
  if (node?.type === 'Identifier') return JSON.stringify(node.name);
  if (node?.type === 'Literal' && !node.regex && !node.bigint)
    return isLongInteger(node.raw) ? node.raw : JSON.stringify(node.value);
  if (node?.type === 'UnaryExpression' && node.operator === '-') {
    const operand = jsonOf(node.argument);
    return isLongInteger(`-${operand}`) ? `-${operand}` : JSON.stringify(-Number(JSON.parse(operand)));
  }
  if (node?.type === 'ArrayExpression') return `[${node.elements.map(jsonOf)}]`;
  if (node?.type !== 'ObjectExpression') throw new SyntaxError('Not data');
  const fields = node.properties.map((property) => {
    if (property.type !== 'Property' || property.computed || property.shorthand) throw new SyntaxError('Not data');
    const key = jsonOf(property.key);
    return `${key.startsWith('"') ? key : `"${key}"`}:${jsonOf(property.value)}`;
  });
  return `{${fields}}`;
}
