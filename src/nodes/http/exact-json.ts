import { roundsLongIntegers } from '../../formats/json-reading.ts';
import { messageOf } from '../../lib/errors.ts';
import { NodeError } from '../../workflow/errors.ts';

const { rawJSON } = JSON as unknown as { rawJSON(text: string): unknown };
const LONG_INTEGER = /^-?\d{16,}$/;

/** Parses JSON that is about to be written again, so that an integer beyond 2^53 keeps its digits and stays a number. */
export function parseForRewriting(text: string): unknown {
  if (!/\d{16}/.test(text) || roundsLongIntegers()) return JSON.parse(text);
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) =>
    context?.source && LONG_INTEGER.test(context.source) ? rawJSON(context.source) : value,
  );
}

/** A parameter that holds JSON, either as text or as the value that an expression gave. */
export function jsonParameter(value: unknown, field: string): unknown {
  if (value !== undefined && typeof value !== 'string') return value;
  try {
    return parseForRewriting(value ?? '');
  } catch (error) {
    throw new NodeError(`The JSON is not valid: ${messageOf(error)}.`, {
      field,
      description: 'To put text in JSON safely, write {{ JSON.stringify($json.text) }} with no quotes around it.',
    });
  }
}
