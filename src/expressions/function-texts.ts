import type { AnyNode } from 'acorn';

/** The keyword is no part of a method's text. */
const STATIC = /^static(?:\s|\/\*.*?\*\/|\/\/[^\n]*)*/s;

/** What `toString` gives for each function, method and class, by its body. `nodes` has parents before children. */
export function functionTextsOf(nodes: AnyNode[], source: string): Map<AnyNode, string> {
  const texts = new Map<AnyNode, string>();
  for (const node of nodes) {
    const body = bodyOf(node);
    if (!body || texts.has(body)) continue;
    const text = source.slice(node.start, node.end);
    texts.set(body, node.type === 'MethodDefinition' && node.static ? text.replace(STATIC, '') : text);
  }
  return texts;
}

function bodyOf(node: AnyNode): AnyNode | undefined {
  switch (node.type) {
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
    case 'ClassDeclaration':
    case 'ClassExpression':
      return node.body;
    case 'MethodDefinition':
      return node.value.body;
    case 'Property':
      return node.method || node.kind !== 'init' ? bodyOf(node.value) : undefined;
    default:
      return undefined;
  }
}
