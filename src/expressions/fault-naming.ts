// V8 names the part of the code that failed, as in "order.lines.map is not a function". QuickJS gives only its place.
import { type AnyNode, parse } from 'acorn';
import { descendantsOf, isNamed, keyOf } from './syntax.ts';

/** V8's message for a TypeError of QuickJS's, if the code at its place shows it. Columns count code points, from 1. */
export function nameFault(script: string, message: string, line: number, column: number): string | undefined {
  const lines = script.split('\n');
  const before = [...lines.slice(0, line - 1), [...(lines[line - 1] ?? '')].slice(0, column - 1).join('')];
  const at = before.join('\n').length;
  const nodes = descendantsOf(parse(script, { ecmaVersion: 'latest' }));
  const constant = /^'(.*)' is read-only$/.exec(message)?.[1];
  if (constant) return nodes.some((node) => assigns(node, constant)) ? 'Assignment to constant variable.' : undefined;
  // The innermost node comes last.
  return nodes
    .filter(({ start, end }) => start <= at && at < end)
    .map((node) => messageAt(node, at, message))
    .findLast((found) => found !== undefined);
}

function assigns(node: AnyNode, name: string): boolean {
  if (node.type === 'UpdateExpression') return isNamed(node.argument, name);
  return node.type === 'AssignmentExpression' && isNamed(node.left, name);
}

function messageAt(node: AnyNode, at: number, message: string): string | undefined {
  if (message === 'not a function') {
    const isAtCall = node.type === 'CallExpression' && at >= node.callee.end;
    return isAtCall ? `${shown(node.callee)} is not a function` : undefined;
  }
  if (message.startsWith('cannot read property of ')) {
    if (node.type !== 'MemberExpression' || at !== node.object.end || node.property.type !== 'Literal')
      return undefined;
    return `Cannot read properties of ${message.split(' ').at(-1)} (reading '${node.property.value}')`;
  }
  if (node.type === 'SpreadElement') return `${shown(node.argument)} is not iterable`;
  return node.type === 'ForOfStatement' && at < node.body.start ? `${shown(node.right)} is not iterable` : undefined;
}

function shown(node: AnyNode): string {
  switch (node.type) {
    case 'Identifier':
      return node.name;
    case 'ThisExpression':
      return 'this';
    case 'Literal':
      return typeof node.value === 'string' ? `"${node.value}"` : String(node.value);
    case 'ChainExpression':
      return shown(node.expression);
    case 'CallExpression':
      return `${shown(node.callee)}(...)`;
    case 'MemberExpression': {
      const key = keyOf(node);
      const owner = shown(node.object) + (node.optional ? '?' : '');
      return key === undefined ? `${owner}${node.optional ? '.' : ''}[${shown(node.property)}]` : `${owner}.${key}`;
    }
    case 'LogicalExpression':
      return `(${shown(node.left)} ${node.operator} ${shown(node.right)})`;
    case 'ArrayExpression':
      return `[${node.elements.map((entry) => (entry ? shown(entry) : '')).join()}]`;
    default:
      return '(intermediate value)';
  }
}
