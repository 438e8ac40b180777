import type { z } from 'zod';
import type { JsonObject } from '../../workflow/json.ts';

/** Reads a credential's data, and names the field at fault without showing its value. */
export function parseCredential<T>(schema: z.ZodType<T>, data: JsonObject): T {
  const result = schema.safeParse(data);
  if (result.success) return result.data;
  const faults = result.error.issues.map(({ path, message }) => [...path, message].join(': '));
  throw new Error(`The node's credential cannot be used. ${faults.join('; ')}`);
}
