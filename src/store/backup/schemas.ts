// Kept apart from the code that the Durable Objects import, so that the Worker starts without zod.
import { z } from 'zod';

export const cell = z.union([z.string(), z.number(), z.null(), z.object({ base64: z.string() })]);

export const rowsSchema = z.object({
  table: z.string(),
  columns: z.array(z.string()).min(1),
  rows: z.array(z.array(cell)),
});

export const pageSchema = z.object({
  /** The entries of a Durable Object's key-value storage. */
  entries: z.array(z.tuple([z.string(), z.unknown()])),
  tables: z.array(rowsSchema),
});

export const snapshotPosition = z.object({ copy: z.string(), tables: z.array(z.string()), after: z.number() });
