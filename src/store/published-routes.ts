import { eq, getTableColumns, sql } from 'drizzle-orm';
import type { Env } from '../env.ts';
import { type Database, d1, database } from './database.ts';
import { routes, workflows } from './schema/workflows.ts';

export type PublishedRoute = typeof routes.$inferSelect & { revision: number };

/** Differs after any change to a route or to what the route depends on, since each such change raises a revision. */
export async function readRouteStamp(env: Env): Promise<string> {
  const [row] = await d1(selectStamp(await database(env)));
  return String(row?.stamp);
}

/** Every route, and the stamp of the same moment. */
export async function readRoutes(env: Env): Promise<{ stamp: string; routes: PublishedRoute[] }> {
  const db = await database(env);
  const all = db
    .select({ ...getTableColumns(routes), revision: workflows.revision })
    .from(routes)
    .innerJoin(workflows, eq(workflows.id, routes.workflowId));
  const [[row], found] = await d1(db.batch([selectStamp(db), all]));
  return { stamp: String(row?.stamp), routes: found };
}

function selectStamp(db: Database) {
  const stamp = sql<string>`count(*) || ' ' || total(${workflows.revision}) || ' ' || total(${workflows.updatedAt})`;
  return db.select({ stamp: stamp.as('stamp') }).from(workflows);
}
