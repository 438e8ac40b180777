import type { Json } from '../../../workflow/json.ts';
import type { Schema } from '../../form/schema.ts';

/** The text after `=` that gives the same value. */
export function toExpression(value: Json | undefined): string {
  if (value === undefined || typeof value === 'string') return value ?? '';
  // Indented, since `}}` would end the expression.
  return `{{ ${JSON.stringify(value, null, 1)} }}`;
}

/** Text stays as it is typed. Other kinds of field keep the value only if the expression is a literal. */
export function toFixed(expression: string, { type, enum: choices }: Schema): Json | undefined {
  const text = expression.slice(1);
  if (choices) return choices.find((choice) => String(choice) === text);
  if (type === undefined || type === 'string') return text.replace(/^=+/, '') || undefined;
  try {
    return JSON.parse(text.replace(/^\{\{|\}\}$/g, '')) as Json;
  } catch {
    return undefined;
  }
}
