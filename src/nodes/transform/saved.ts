import { asObject, getOwn, isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import { getPath, setPath } from '../../workflow/paths.ts';

// A draft may hold anything, so an upgrade reads saved parameters through these and leaves faults to the schema.

/** The rows of one of n8n's collections, which are saved as `{ [name]: [row, …] }`. */
export function rowsIn(collection: Json | undefined, name: string): JsonObject[] {
  const rows = asObject(collection)[name];
  return Array.isArray(rows) ? rows.map(asObject) : [];
}

/** A number of inputs or outputs. It is needed before the node runs, so an expression gives the fallback. */
export function countIn(value: Json | undefined, fallback: number): number {
  const count = Number(value ?? fallback);
  return Number.isInteger(count) && count >= 0 ? count : fallback;
}

/** Translates a choice that an older version saved. An expression is wrapped, so that its value is translated. */
export function renamedChoice(saved: Json, names: Record<string, string>): Json {
  const expression = typeof saved === 'string' && /^=\{\{((?:(?!\}\}).)*)\}\}\s*$/s.exec(saved)?.[1];
  if (!expression) return getOwn(names, String(saved)) ?? saved;
  return `={{ ((choice) => (${JSON.stringify(names)})[choice] ?? choice)(${expression}) }}`;
}

/** An export leaves out a row's value when it is empty text. An expression that finds nothing is not the same. */
export function withEmptyValues(parameters: JsonObject, path: string): JsonObject {
  const rows = getPath(parameters, path);
  if (!Array.isArray(rows)) return parameters;
  return setPath(
    parameters,
    path,
    rows.map((row) => (isObject(row) ? { ...row, value: row.value === undefined ? '' : row.value } : row)),
  );
}
