// The fast path: paths, literals, operators and a list of functions, as closures. It has no loops, functions or
// assignments, and must never gain any: that is the sandbox's work.
import type {
  AnyNode,
  ArrayExpression,
  BinaryExpression,
  CallExpression,
  LogicalExpression,
  ObjectExpression,
  TemplateLiteral,
} from 'acorn';
import { writeJson } from '../../formats/exact-json.ts';
import { getOwn } from '../../workflow/json.ts';
import { isLongInteger, setOrigin, withOrigins } from '../../workflow/long-integers.ts';
import { READERS } from '../readers.ts';
import type { EvalContext } from '../scope.ts';
import { descendantsOf, isNamed, keyOf } from '../syntax.ts';
import { type Evaluate, originOf, warnOfJoinedDigits } from './origins.ts';
import { dataReadOf } from './reads.ts';
import { BINARY, bounded, callMethod, type Fast, FUNCTIONS, METHODS, memberOf, UNARY } from './values.ts';

/** Thrown while compiling what only the sandbox can run. It is no Error, as those are slow to make. */
const OUTSIDE = Symbol('outside the fast path');
/** What the rest of a chain gives once a `?.` has met null or undefined. */
const SKIPPED = Symbol('skipped');
/** Bounds the work of one evaluation, which counts no steps. */
const MAX_NODES = 300;

/** Gives nothing for an expression that needs the sandbox. */
export function compileFast(tree: AnyNode): Fast | undefined {
  const nodes = descendantsOf(tree);
  if (nodes.length > MAX_NODES) return undefined;
  try {
    return compile(tree);
  } catch (error) {
    if (error === OUTSIDE) return undefined;
    throw error;
  }
}

const parts = new WeakMap<AnyNode, Fast>();

/** Evaluates parts of an expression that is on the fast path. They are compiled only when a long integer needs it. */
export function partsIn(context: EvalContext): Evaluate {
  return (node) => {
    const part = parts.get(node) ?? compile(node);
    parts.set(node, part);
    return part(context);
  };
}

function cameAsNumber(value: unknown, node: AnyNode | undefined, context: EvalContext): boolean {
  return node !== undefined && isLongInteger(value) && originOf(node, partsIn(context)) === 'number';
}

function outside(): never {
  throw OUTSIDE;
}

function compile(node: AnyNode | string | null | undefined): Fast {
  if (typeof node === 'string') return () => node;
  if (!node) return outside();
  const read = dataReadOf(node);
  if (read) {
    const reader = READERS[read.reader];
    if (read.values.length === 0) return reader;
    const values = compileList(read.values);
    return (context) => reader(context, ...values(context));
  }
  switch (node.type) {
    case 'Literal':
      return node.regex || node.bigint ? outside() : () => node.value;
    case 'Identifier':
      return node.name === 'undefined' ? () => undefined : outside();
    case 'TemplateLiteral':
      return compileTemplateLiteral(node);
    case 'ArrayExpression':
      return compileArray(node);
    case 'ObjectExpression':
      return compileObject(node);
    case 'ChainExpression': {
      const chain = compile(node.expression);
      return (context) => {
        const value = chain(context);
        return value === SKIPPED ? undefined : value;
      };
    }
    case 'MemberExpression': {
      const key = compile(keyOf(node) ?? node.property);
      return link(node.object, node.optional, (owner, context) => memberOf(owner, key(context)));
    }
    case 'CallExpression':
      return compileCall(node);
    case 'UnaryExpression': {
      const [operate, value] = [getOwn(UNARY, node.operator) ?? outside(), compile(node.argument)];
      return (context) => operate(value(context) as number);
    }
    case 'BinaryExpression': {
      if (node.operator === '+') return compileSum(node);
      const [operate, left, right] = [
        getOwn(BINARY, node.operator) ?? outside(),
        compile(node.left),
        compile(node.right),
      ];
      return (context) => operate(left(context) as number, right(context) as number);
    }
    case 'LogicalExpression':
      return compileLogic(node);
    case 'ConditionalExpression':
      return choose(compile(node.test), compile(node.consequent), compile(node.alternate));
    default:
      return outside();
  }
}

function compileList(nodes: (AnyNode | string | null)[]): (context: Parameters<Fast>[0]) => unknown[] {
  const entries = nodes.map(compile);
  return (context) => entries.map((entry) => entry(context));
}

function compileArray({ elements }: ArrayExpression): Fast {
  const entries = compileList(elements);
  return (context) => withOrigins(entries(context), (index) => originOf(elements[index] as AnyNode, partsIn(context)));
}

function compileSum(node: BinaryExpression): Fast {
  const [left, right] = [compile(node.left), compile(node.right)];
  const isNumber = (value: unknown, side: AnyNode, context: EvalContext): boolean =>
    typeof value === 'number' || cameAsNumber(value, side, context);
  return (context) => {
    const [a, b] = [left(context), right(context)];
    const sum: unknown = (a as number) + (b as number);
    if (typeof sum === 'string' && isNumber(a, node.left, context) && isNumber(b, node.right, context))
      warnOfJoinedDigits(context);
    return bounded(sum);
  };
}

function link(
  object: AnyNode,
  isOptional: boolean,
  next: (owner: unknown, context: Parameters<Fast>[0]) => unknown,
): Fast {
  const ownerAt = compile(object);
  return (context) => {
    const owner = ownerAt(context);
    return owner === SKIPPED || (isOptional && (owner === undefined || owner === null))
      ? SKIPPED
      : next(owner, context);
  };
}

function choose(test: Fast, whenTrue: Fast, whenFalse: Fast): Fast {
  return (context) => (test(context) ? whenTrue(context) : whenFalse(context));
}

function compileLogic(node: LogicalExpression): Fast {
  const [left, right] = [compile(node.left), compile(node.right)];
  if (node.operator === '&&') return (context) => left(context) && right(context);
  return node.operator === '||'
    ? (context) => left(context) || right(context)
    : (context) => left(context) ?? right(context);
}

function compileTemplateLiteral({ quasis, expressions }: TemplateLiteral): Fast {
  const values = expressions.map(compile);
  const [first = '', ...rest] = quasis.map(({ value }) => value.cooked ?? '');
  return (context) => values.reduce((text, value, index) => bounded(`${text}${value(context)}${rest[index]}`), first);
}

function compileObject({ properties }: ObjectExpression): Fast {
  const entries = properties.map((property): [string, Fast, AnyNode] => {
    if (property.type !== 'Property' || property.computed) return outside();
    const { key } = property;
    const name = key.type === 'Identifier' ? key.name : String((key as { value?: unknown }).value);
    return name === '__proto__' ? outside() : [name, compile(property.value), property.value];
  });
  return (context) => {
    const object: Record<string, unknown> = {};
    for (const [name, value, node] of entries) {
      object[name] = value(context);
      if (isLongInteger(object[name])) setOrigin(object, name, originOf(node, partsIn(context)));
    }
    return object;
  };
}

function compileCall({ callee, arguments: given, optional }: CallExpression): Fast {
  if (optional) return outside();
  if (isNamed(callee, '$if') && given.length <= 3) {
    return choose(compile(given[0]), compile(given[1]), given[2] ? compile(given[2]) : () => false);
  }
  const values = compileList(given);
  const known = getOwn(FUNCTIONS, dottedNameOf(callee));
  if (known) {
    const [run, minArguments, maxArguments] = known;
    if (given.length < minArguments || given.length > maxArguments) return outside();
    if (run !== writeJson) return (context) => bounded(run(...(values(context) as never[])));
    return (context) => {
      const [value] = values(context);
      return cameAsNumber(value, given[0], context) ? value : bounded(writeJson(value));
    };
  }
  if (callee.type !== 'MemberExpression') return outside();
  const name = keyOf(callee) ?? '';
  if (given.length > (getOwn(METHODS, name) ?? -1)) return outside();
  return link(callee.object, callee.optional, (owner, context) => {
    // As in JavaScript, a missing owner fails before the arguments are worked out.
    memberOf(owner, name);
    return callMethod(owner, name, values(context));
  });
}

function dottedNameOf(node: AnyNode): string {
  if (node.type === 'Identifier') return node.name;
  return node.type === 'MemberExpression' ? `${dottedNameOf(node.object)}.${keyOf(node)}` : '';
}
