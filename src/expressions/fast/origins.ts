// Finds whether a long integer in an expression's result came as a number or as text. The fast path has no side
// effects, so it can evaluate parts of the expression again.
import type { AnyNode } from 'acorn';
import { isLongInteger, type Origin, originAt } from '../../workflow/long-integers.ts';
import type { EvalContext } from '../scope.ts';
import { isNamed, keyOf } from '../syntax.ts';

export type Evaluate = (node: AnyNode) => unknown;

/** Where the value of `node` was read from. Undefined for a value that the expression has made. */
export function placeOf(node: AnyNode, evaluate: Evaluate): [holder: unknown, key: string] | undefined {
  const either = (first: AnyNode | undefined, second: AnyNode | undefined, isFirst: unknown) => {
    const chosen = isFirst ? first : second;
    return chosen && placeOf(chosen, evaluate);
  };
  switch (node.type) {
    case 'ChainExpression':
      return placeOf(node.expression, evaluate);
    case 'MemberExpression':
      return [evaluate(node.object), keyOf(node) ?? String(evaluate(node.property))];
    case 'ConditionalExpression':
      return either(node.consequent, node.alternate, evaluate(node.test));
    case 'LogicalExpression':
      return either(node.left, node.right, node.operator !== '&&' && isLongInteger(evaluate(node.left)));
    case 'CallExpression': {
      const [first, second, third] = node.arguments;
      const { callee } = node;
      if (!first) return undefined;
      if (callee.type === 'MemberExpression' && keyOf(callee) === 'at') {
        const [list, index] = [evaluate(callee.object), Math.trunc(Number(evaluate(first))) || 0];
        return Array.isArray(list) ? [list, String(index < 0 ? list.length + index : index)] : undefined;
      }
      if (isNamed(callee, '$if')) return either(second, third, evaluate(first));
      return isNamed(callee, '$ifEmpty') ? either(first, second, isLongInteger(evaluate(first))) : undefined;
    }
    default:
      return undefined;
  }
}

export function originOf(node: AnyNode, evaluate: Evaluate): Origin {
  const place = placeOf(node, evaluate);
  return (place && originAt(...place)) ?? 'text';
}

export function warnOfJoinedDigits({ warn }: Pick<EvalContext, 'warn'>): void {
  warn(
    'A long integer is a string of its digits, so "+" joined it to a number as text. To add, write Number(x) + 1, which rounds, or BigInt(x) + 1n. Or set the workflow\'s longIntegers to "number".',
  );
}
