import { asObject, type Json, type JsonObject } from '../../workflow/json.ts';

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
