// The unit of a backup: some rows of one store, named by table and column, so that a later release can take them.
import { Buffer } from 'node:buffer';
import type { z } from 'zod';
import { keyIdOf } from '../encryption.ts';
import type { cell, pageSchema, rowsSchema } from './schemas.ts';

/** Small enough for a request's body even if every character must be escaped. */
export const PAGE_CHARACTERS = 2_000_000;

export type Cell = z.infer<typeof cell>;
export type Rows = z.infer<typeof rowsSchema>;
export type Page = z.infer<typeof pageSchema>;

/** A Durable Object returns a blob as an ArrayBuffer, and D1 as a list of numbers. */
export function toCell(value: unknown): Cell {
  if (typeof value !== 'object' || value === null) return value as Cell;
  return { base64: Buffer.from(new Uint8Array(value as ArrayBuffer)).toString('base64') };
}

export function fromCell(value: Cell): string | number | null | ArrayBuffer {
  return typeof value === 'object' && value ? Uint8Array.from(Buffer.from(value.base64, 'base64')).buffer : value;
}

/** The encryption keys that are needed to open what the page holds. */
export function keyIdsIn({ entries, tables }: Page): string[] {
  const values = [...entries.map(([, value]) => value), ...tables.flatMap(({ rows }) => rows.flat())];
  return [...new Set(values.flatMap((value) => keyIdOf(value) ?? []))];
}
