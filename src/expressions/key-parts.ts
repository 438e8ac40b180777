// A key such as `{{ $json.shop + '-' + $json.id }}` still gives text when a value is missing, so the values that it
// is built from are read from its syntax and checked one by one.
import type { AnyNode, CallExpression } from 'acorn';
import { isNamed, keyOf, type Parsed } from './syntax.ts';

export interface KeyPart {
  source: string;
  /** Code has made it, as opposed to reading it from the event. */
  isComputed: boolean;
}

const ARITHMETIC = new Set(['+', '-', '*', '/', '%']);
/** These choose one of their values, so the others may be missing. */
const CHOOSING = new Set(['$', '$ifEmpty', 'find', 'findLast']);
/** In the middle of a chain, these can lose what the calls after them then hide. */
const LOSSY = new Set(['map', 'flatMap', 'pluck', 'join', 'match', 'replace', 'replaceAll', 'trim']);

/** Each value that an expression joins or converts, inputs first. A fallback counts only where it is used. */
export function keyPartsOf({ source, tree }: Parsed): KeyPart[] {
  const textOf = ({ start, end }: AnyNode): string => source.slice(start, end);
  const guarded = (parts: KeyPart[], guard: (source: string) => string): KeyPart[] =>
    parts.map((part) => ({ ...part, source: guard(part.source) }));

  function partsOf(node: AnyNode | null | undefined): KeyPart[] {
    if (!node || node.type === 'Literal' || node.type.endsWith('FunctionExpression')) return [];
    if (node.type === 'SpreadElement') return partsOf(node.argument);
    const inner = node.type === 'ChainExpression' ? node.expression : node;
    const own = { source: textOf(node), isComputed: inner.type === 'CallExpression' };
    // A Date or a Set does not leave the sandbox as it is.
    return inner.type === 'NewExpression' ? inputsOf(inner) : [...inputsOf(inner), own];
  }

  function inputsOf(node: AnyNode): KeyPart[] {
    switch (node.type) {
      case 'BinaryExpression':
        return ARITHMETIC.has(node.operator) ? [node.left, node.right].flatMap(partsOf) : [];
      case 'TemplateLiteral':
        return node.expressions.flatMap(partsOf);
      case 'ArrayExpression':
        return node.elements.flatMap(partsOf);
      case 'ObjectExpression':
        return node.properties.flatMap((entry) => partsOf(entry.type === 'Property' ? entry.value : entry));
      case 'ConditionalExpression':
        return branchesOf(node.test, node.consequent, node.alternate);
      case 'LogicalExpression':
        // What `&&` gives for a false left side is the same for all such events.
        if (node.operator === '&&')
          return [{ source: `(${textOf(node.left)}) || null`, isComputed: false }, ...partsOf(node.right)];
        return guarded(partsOf(node.right), (part) => `(${textOf(node.left)}) ${node.operator} (${part})`);
      case 'NewExpression':
        return partsOf(node.arguments[0]);
      case 'CallExpression':
        return inputsOfCall(node);
      default:
        return [];
    }
  }

  function branchesOf(test: AnyNode, yes?: AnyNode, no?: AnyNode): KeyPart[] {
    return [
      ...guarded(partsOf(yes), (part) => `(${textOf(test)}) ? (${part}) : true`),
      ...guarded(partsOf(no), (part) => `(${textOf(test)}) ? true : (${part})`),
    ];
  }

  function inputsOfCall(call: CallExpression): KeyPart[] {
    const { callee, arguments: given } = call;
    const [first, ...others] = given;
    if (isNamed(callee, '$if') && first) return branchesOf(first, ...others);
    if (CHOOSING.has(nameOf(call))) return [];
    if (callee.type !== 'MemberExpression') return partsOf(first);
    const { object } = callee;
    // A variable such as `JSON`, `DateTime` or `$input` is no data, but the first argument of its method is.
    if (object.type === 'Identifier') return partsOf(first);
    const isPassedOn = object.type === 'CallExpression' && !LOSSY.has(nameOf(object));
    return [
      ...(isPassedOn ? inputsOf(object) : partsOf(object)),
      ...(nameOf(call) === 'concat' ? given.flatMap(partsOf) : []),
    ];
  }

  return partsOf(tree);
}

function nameOf({ callee }: CallExpression): string {
  if (callee.type === 'MemberExpression') return keyOf(callee) ?? '';
  return callee.type === 'Identifier' ? callee.name : '';
}
