import { eq, lte } from 'drizzle-orm';
import type { Env } from '../env.ts';
import { d1, database } from './database.ts';
import { endedSessions } from './schema/access.ts';

/** Also forgets the sessions that have expired since, so the table needs no other upkeep. */
export async function endSession(env: Env, id: string, expiresAt: number): Promise<void> {
  const db = await database(env);
  await d1(
    db.batch([
      db.delete(endedSessions).where(lte(endedSessions.expiresAt, Date.now())),
      db.insert(endedSessions).values({ id, expiresAt }).onConflictDoNothing(),
    ]),
  );
}

export async function hasSessionEnded(env: Env, id: string): Promise<boolean> {
  const db = await database(env);
  return (await d1(db.select().from(endedSessions).where(eq(endedSessions.id, id)).get())) !== undefined;
}
