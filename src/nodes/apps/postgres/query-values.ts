import { writeJson } from '../../../formats/exact-json.ts';
import { isObject, type Json } from '../../../workflow/json.ts';
import { asJson } from '../values.ts';

const EXPRESSION = /\{\{.*?\}\}(?!\})/gs;

type Resolve = (expression: string) => Promise<unknown>;

/**
 * The values of `$1`, `$2`…, from the option as it was saved. `needed` is the highest that the query names.
 * n8n splits what an expression gives at its commas, which shifts every later value. Weir does so only to fill a gap.
 */
export async function resolveValues(
  saved: Json | undefined,
  needed: number,
  version: number,
  resolve: Resolve,
): Promise<Json[]> {
  if (typeof saved !== 'string') return saved === undefined ? [] : [saved].flat();
  const written = saved.replace(/^=/, '');
  const expressions = written.match(EXPRESSION);
  if (!expressions) return split(written);

  const pieces = version >= 2.5 ? expressions : piecesOf(written);
  const values: Json[] = [];
  for (const piece of pieces) values.push(asJson((await resolve(`=${piece}`)) ?? null) as Json);
  const [first] = values;
  if (values.length === 1 && Array.isArray(first)) return first;
  const whole = version < 2.5 ? values : values.map(asText);
  return whole.length >= needed
    ? whole
    : whole.flatMap((value): Json[] => (typeof value === 'string' ? split(value) : [value]));
}

function asText(value: Json): Json {
  return Array.isArray(value) || isObject(value) ? writeJson(value) : value === null ? null : String(value);
}

function split(list: string): string[] {
  return list
    .split(',')
    .map((entry) => entry.trim())
    .filter(Boolean);
}

/** Splits at the commas that are outside expressions. */
function piecesOf(written: string): string[] {
  const masked = written.replace(EXPRESSION, (expression) => expression.replaceAll(',', '\0'));
  return split(masked).map((piece) => piece.replaceAll('\0', ','));
}
