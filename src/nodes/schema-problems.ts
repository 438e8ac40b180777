import { hasExpression, withoutExpressions } from '../expressions/written.ts';
import { jsonIn } from '../formats/json.ts';
import { isObject, type JsonObject } from '../workflow/json.ts';
import { getPath } from '../workflow/paths.ts';
import { normalizeSchema } from '../workflow/schema/normalize.ts';
import type { Refusal } from './definition.ts';

/** What is wrong with the JSON Schema in a parameter. One that an expression gives is known only when the node runs. */
export function schemaProblems(parameters: JsonObject, field: string): { faults: Refusal[]; doubts: Refusal[] } {
  const saved = getPath(parameters, field) ?? null;
  const written = hasExpression(saved) ? undefined : withoutExpressions(saved);
  const schema = typeof written === 'string' ? jsonIn(written) : written;
  const { faults = [], doubts = [] } = isObject(schema) ? normalizeSchema(schema as JsonObject) : {};
  const inField = (message: string): Refusal => ({ field, message });
  return { faults: faults.map(inField), doubts: doubts.map(inField) };
}
