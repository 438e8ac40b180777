import { type AnyNode, type Expression, type MemberExpression, parse } from 'acorn';
import { messageOf } from '../lib/errors.ts';

/** The code between `{{` and `}}`. Positions in `tree` refer to `source`. */
export interface Parsed {
  source: string;
  tree: Expression;
}

/** n8n refuses these, and a workflow should not work here only to fail there. */
const FORBIDDEN_MEMBERS = new Set(['constructor', 'prototype', '__proto__']);

/** Throws a SyntaxError whose message can be shown. As in n8n, only the first statement counts. */
export function parseCode(code: string): Parsed {
  const source = code.trimStart().startsWith('{') ? `(${code}\n)` : code;
  let first: AnyNode | undefined;
  try {
    [first] = parse(source, { ecmaVersion: 2024, preserveParens: false }).body;
  } catch (error) {
    throw new SyntaxError(messageOf(error).replace(/ \(\d+:\d+\)$/, ''));
  }
  if (first?.type !== 'ExpressionStatement') {
    throw new SyntaxError(first ? 'It holds a statement, where a value is needed' : 'It is empty');
  }
  for (const node of descendantsOf(first)) {
    const key = node.type === 'MemberExpression' ? keyOf(node) : undefined;
    if (key !== undefined && FORBIDDEN_MEMBERS.has(key)) throw new SyntaxError(`It may not read "${key}"`);
    if (isCallOf(node, '$if') && node.arguments.length < 2) throw new SyntaxError('$if() needs a test and a value');
  }
  return { source, tree: first.expression };
}

/** The name in `a.name` or `a['name']`. */
export function keyOf({ computed, property }: MemberExpression): string | undefined {
  if (!computed) return property.type === 'Identifier' ? property.name : undefined;
  return property.type === 'Literal' && typeof property.value === 'string' ? property.value : undefined;
}

export function isNamed(node: AnyNode, name: string): boolean {
  return node.type === 'Identifier' && node.name === name;
}

export function isCallOf(
  node: AnyNode,
  name: string,
): node is Extract<AnyNode, { type: 'CallExpression' }> & {
  callee: { name: string };
} {
  return node.type === 'CallExpression' && isNamed(node.callee, name);
}

/** In the order of the source. */
export function childrenOf(node: AnyNode): AnyNode[] {
  return Object.values(node)
    .flat()
    .filter((child): child is AnyNode => typeof child?.type === 'string')
    .sort((a, b) => a.start - b.start);
}

/** The node itself and all below it. */
export function descendantsOf(root: AnyNode): AnyNode[] {
  const found = [root];
  for (const node of found) for (const child of childrenOf(node)) found.push(child);
  return found;
}

/** What a chain such as `a.b(c)?.d` begins with. */
export function rootOf(node: AnyNode): AnyNode {
  if (node.type === 'ChainExpression') return rootOf(node.expression);
  if (node.type === 'MemberExpression') return rootOf(node.object);
  return node.type === 'CallExpression' ? rootOf(node.callee) : node;
}

/** Whether a name is only spelled here, not read: a key, a member or a label. */
export function isLabel(parent: AnyNode, child: AnyNode): boolean {
  if (parent.type === 'MetaProperty' || ('label' in parent && parent.label === child)) return true;
  if (!('computed' in parent) || parent.computed) return false;
  return child === ('key' in parent ? parent.key : parent.property);
}
