import type { Env } from '../../env.ts';
import { d1, database } from '../database.ts';
import { type RestoreState, restores } from '../schema/restores.ts';

export async function readRestore(env: Env): Promise<typeof restores.$inferSelect | undefined> {
  return d1((await database(env)).select().from(restores).get());
}

export async function openRestore(env: Env, archive: string): Promise<void> {
  const row = { id: 1, archive, state: 'writing', startedAt: Date.now() } as const;
  await d1((await database(env)).insert(restores).values(row).onConflictDoNothing());
}

export async function setRestoreState(env: Env, state: RestoreState): Promise<void> {
  await d1((await database(env)).update(restores).set({ state }));
}

/** From the first write of a restore until the instance is resumed. */
export async function isPausedByRestore(env: Env): Promise<boolean> {
  return ((await readRestore(env))?.state ?? 'resumed') !== 'resumed';
}
