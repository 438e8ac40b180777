import { z } from 'zod';

/** A time in a query or a body, as ISO 8601. */
export const time = z
  .union([z.iso.datetime({ offset: true }), z.iso.date()], 'expected a time in ISO 8601, such as 2030-01-31T09:00:00Z')
  .transform((text) => Date.parse(text));

type Times<T> = { createdAt: T; updatedAt: T };

/** Rows hold milliseconds, and answers ISO 8601. */
export function withIsoTimes<Row extends Times<number>>(row: Row): Omit<Row, keyof Times<number>> & Times<string> {
  return { ...row, createdAt: new Date(row.createdAt).toISOString(), updatedAt: new Date(row.updatedAt).toISOString() };
}
