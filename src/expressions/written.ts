// What can be known of saved parameters before any expression has run.
import { isObject, type Json } from '../workflow/json.ts';
import { isExpression } from './template.ts';

export function hasExpression(value: Json | undefined): boolean {
  if (typeof value === 'object' && value !== null) return Object.values(value).some(hasExpression);
  return isExpression(value) && value.includes('{{');
}

/** Leaves out each expression. A value such as `=POST` is only marked as one, and becomes plain text. */
export function withoutExpressions(value: Json): unknown {
  return JSON.parse(JSON.stringify(value), (_, part: unknown) => {
    if (!isExpression(part)) return part;
    return part.includes('{{') ? undefined : part.slice(1);
  });
}

/**
 * The editor saves a choice as `=equal` once its field has been switched to an expression. Upgrades, and whatever else
 * reads parameters before they are resolved, must see the choice itself. `=true` stays, as a filter may be just that.
 */
export function withPlainChoices<T extends Json>(value: T): T {
  if (typeof value === 'string') return (/^=(?!true$|false$)[\w.:/-]+$/.test(value) ? value.slice(1) : value) as T;
  if (Array.isArray(value)) return value.map(withPlainChoices) as T;
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, withPlainChoices(part)])) as T;
}
