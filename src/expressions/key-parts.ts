// A key such as `{{ $json.shop + '-' + $json.id }}` still gives text when a value is missing, so the values that it
// is built from are read from its syntax and checked one by one.
import type { AnyNode, CallExpression } from 'acorn';
import { isNamed, keyOf, type Parsed } from './syntax.ts';

const CONVERSIONS = ['String', 'Number', 'parseInt', 'parseFloat', 'encodeURIComponent', 'btoa'];
const COMBINING_METHODS = new Set(['concat', 'stringify']);

/** The source of each value that an expression joins or converts. A fallback counts only where it is used. */
export function keyPartsOf({ source, tree }: Parsed): string[] {
  const textOf = ({ start, end }: AnyNode): string => source.slice(start, end);

  function partsOf(node: AnyNode | null): string[] {
    if (!node || node.type === 'Literal') return [];
    return innerPartsOf(node) ?? [textOf(node)];
  }

  /** Gives nothing for a value that is not built from others. */
  function innerPartsOf(node: AnyNode): string[] | undefined {
    switch (node.type) {
      case 'BinaryExpression':
        return node.operator === '+' ? [node.left, node.right].flatMap(partsOf) : undefined;
      case 'TemplateLiteral':
        return node.expressions.flatMap(partsOf);
      case 'ArrayExpression':
        return node.elements.flatMap(partsOf);
      case 'ObjectExpression':
        return node.properties.flatMap((entry) => partsOf(entry.type === 'Property' ? entry.value : entry));
      case 'SpreadElement':
        return partsOf(node.argument);
      case 'ChainExpression':
        return innerPartsOf(node.expression);
      case 'ConditionalExpression':
        return [
          ...partsOf(node.consequent).map((part) => `(${textOf(node.test)}) ? (${part}) : true`),
          ...partsOf(node.alternate).map((part) => `(${textOf(node.test)}) ? true : (${part})`),
        ];
      case 'LogicalExpression':
        if (node.operator === '&&') return undefined;
        return [
          textOf(node),
          ...(innerPartsOf(node.right) ?? []).map((part) => `(${textOf(node.left)}) ${node.operator} (${part})`),
        ];
      case 'CallExpression':
        return partsOfCall(node);
      default:
        return undefined;
    }
  }

  function partsOfCall({ callee, arguments: given }: CallExpression): string[] | undefined {
    if (CONVERSIONS.some((name) => isNamed(callee, name))) return partsOf(given[0] ?? null);
    if (callee.type !== 'MemberExpression') return undefined;
    const { object } = callee;
    // A variable such as `$input`, or what `$('Node')` gives, is no data.
    const isData = object.type !== 'Identifier' && object.type !== 'CallExpression';
    const parts = [
      ...(isData ? partsOf(object) : (innerPartsOf(object) ?? [])),
      ...(COMBINING_METHODS.has(keyOf(callee) ?? '') ? given.flatMap(partsOf) : []),
    ];
    return parts.length > 0 ? parts : undefined;
  }

  return innerPartsOf(tree) ?? [];
}
