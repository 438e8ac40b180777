import type { AnyNode } from 'acorn';
import { DATA_VARIABLES, type ReaderName, VIEWS, type ViewName } from '../../sandbox/protocol.ts';
import { FROM_AI_SPELLINGS, isBuiltIn } from '../names.ts';
import { isNamed, keyOf } from '../syntax.ts';

/** A syntax node that reads the execution's data, such as `$json` or `$('Node').first()`. */
export interface DataRead {
  reader: ReaderName;
  values: (AnyNode | string)[];
}

const includes = (names: readonly string[], name: string | undefined): boolean => names.includes(name as string);

export function dataReadOf(node: AnyNode): DataRead | undefined {
  if (node.type === 'Identifier') {
    if (includes(DATA_VARIABLES, node.name)) return { reader: node.name as ReaderName, values: [] };
    return isBuiltIn(node.name) ? undefined : { reader: 'reference', values: [node.name] };
  }
  if (node.type !== 'CallExpression') return viewMemberOf(node, 'properties');
  if (node.optional) return undefined;
  if (isNamed(node.callee, '$items')) return { reader: '$items', values: node.arguments };
  if (FROM_AI_SPELLINGS.some((name) => isNamed(node.callee, name)))
    return { reader: '$fromAI', values: node.arguments };
  const method = viewMemberOf(node.callee, 'methods');
  return method && { reader: method.reader, values: [...method.values, ...node.arguments] };
}

function viewMemberOf(node: AnyNode, kind: 'properties' | 'methods'): DataRead | undefined {
  if (node.type !== 'MemberExpression') return undefined;
  const [view, ...values] = viewOf(node.object) ?? [];
  const key = keyOf(node);
  return view && includes(VIEWS[view][kind], key) ? { reader: `${view}.${key}` as ReaderName, values } : undefined;
}

function viewOf(node: AnyNode): [ViewName, ...DataRead['values']] | undefined {
  if (isNamed(node, '$input')) return ['$input'];
  if (isNamed(node, '$execution')) return ['$execution'];
  if (node.type === 'CallExpression' && isNamed(node.callee, '$') && node.arguments.length === 1) {
    return ['$', ...node.arguments];
  }
  const name = node.type === 'MemberExpression' && isNamed(node.object, '$node') ? keyOf(node) : undefined;
  return name === undefined ? undefined : ['$node', name];
}
