import { NodeError } from '../../../workflow/errors.ts';
import { getOwn } from '../../../workflow/json.ts';

type Operator = { precedence: number; apply(a: number, b: number): number; isRightAssociative?: boolean };

const POWER: Operator = { precedence: 4, apply: (a, b) => a ** b, isRightAssociative: true };
const SIGN_PRECEDENCE = 3;
const OPERATORS: Record<string, Operator> = {
  '+': { precedence: 1, apply: (a, b) => a + b },
  '-': { precedence: 1, apply: (a, b) => a - b },
  '*': { precedence: 2, apply: (a, b) => a * b },
  '/': { precedence: 2, apply: (a, b) => a / b },
  '%': { precedence: 2, apply: (a, b) => a % b },
  '^': POWER,
  '**': POWER,
};
const TOKEN = /\*\*|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[a-z]\w*|\S/gi;
const MAX_EXPRESSION = 2000;

/** Numbers, the operators above, parentheses, and the functions and constants of `Math`. */
export function calculate(expression: string): number {
  if (expression.length > MAX_EXPRESSION)
    throw new NodeError(`The expression is longer than ${MAX_EXPRESSION} characters.`);
  const tokens =
    expression
      .replace(/\bMath\./g, '')
      .match(TOKEN)
      ?.reverse() ?? [];
  const next = (): string => tokens.at(-1) ?? '';
  const take = (token: string): boolean => next() === token && Boolean(tokens.pop());
  const fail = (token = next()): never => {
    throw new NodeError(token ? `The expression cannot be read at "${token}".` : 'The expression ends too early.');
  };

  function readAbove(precedence: number): number {
    let value = readOperand();
    for (
      let operator = getOwn(OPERATORS, next());
      operator && operator.precedence > precedence;
      operator = getOwn(OPERATORS, next())
    ) {
      tokens.pop();
      value = operator.apply(
        value,
        readAbove(operator.isRightAssociative ? operator.precedence - 1 : operator.precedence),
      );
    }
    return value;
  }

  function readOperand(): number {
    const token = tokens.pop() ?? '';
    if (token === '-' || token === '+') return (token === '-' ? -1 : 1) * readAbove(SIGN_PRECEDENCE);
    if (token === '(') {
      const value = readAbove(0);
      return take(')') ? value : fail();
    }
    if (/^\.?\d/.test(token)) return Number(token);
    const members = Math as unknown as Record<string, unknown>;
    const known = getOwn(members, token === 'ln' ? 'log' : token) ?? getOwn(members, token.toUpperCase());
    if (typeof known === 'number') return known;
    if (typeof known !== 'function' || !take('(')) return fail(token);
    const values = next() === ')' ? [] : [readAbove(0)];
    while (take(',')) values.push(readAbove(0));
    return take(')') ? known(...values) : fail();
  }

  const value = readAbove(0);
  return tokens.length > 0 ? fail() : value;
}
