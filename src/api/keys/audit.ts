import { and, desc, eq, gte, lt } from 'drizzle-orm';
import { z } from 'zod';
import type { Env } from '../../env.ts';
import { logProblem } from '../../lib/log.ts';
import { saveAuditEntry } from '../../store/audit.ts';
import { d1, database } from '../../store/database.ts';
import { type AuditRow, auditLog } from '../../store/schema/access.ts';
import { idFloor, timeOrderedId } from '../../workflow/ids.ts';
import { isObject } from '../../workflow/json.ts';
import { byId, pageOf, pageQuery, paginate } from '../paging.ts';
import { type Route, route } from '../route.ts';
import { time } from '../times.ts';
import type { Caller } from './rights.ts';

const MAX_TARGET_CHARACTERS = 200;

/** An answered API request. `sent` and `result` are missing if the request failed before they were set. */
export interface Change {
  route: Route;
  request: Request;
  caller: Caller;
  params: Record<string, string>;
  sent?: unknown;
  result?: unknown;
}

/** A run through the API is traffic, like a webhook, and its execution is its record. */
export function isAudited({ method, scope, audited }: Route): boolean {
  return method !== 'GET' && scope !== 'workflow:trigger' && audited !== false;
}

/** The change has been made by now, so an entry that D1 does not take goes to the Worker's log instead. */
export async function recordChange(env: Env, change: Change, status: number): Promise<void> {
  const { route, request, caller, params, sent, result } = change;
  const createdId = isObject(result) && typeof result.id === 'string' ? result.id : undefined;
  // Only field names that the route declares are logged: a client may put anything in other names.
  const declared = route.body instanceof z.ZodObject ? Object.keys(route.body.shape) : [];
  const entry: AuditRow = {
    id: timeOrderedId(),
    at: Date.now(),
    keyId: caller.keyId,
    keyName: caller.name,
    address: request.headers.get('cf-connecting-ip'),
    method: route.method,
    route: route.path,
    targetId: (params.id ?? createdId)?.slice(0, MAX_TARGET_CHARACTERS) ?? null,
    fields: declared.filter((name) => isObject(sent) && Object.hasOwn(sent, name)),
    status,
  };
  await saveAuditEntry(env, entry).catch((error) =>
    logProblem('audit.unsaved', error, { entry: JSON.stringify(entry) }),
  );
}

const entryAnswer = z.object({
  id: z.string(),
  at: z.string(),
  keyId: z.string(),
  keyName: z.string(),
  address: z.string().nullable(),
  method: z.string(),
  route: z.string(),
  targetId: z.string().nullable(),
  fields: z.array(z.string()).describe("The names of the body's fields."),
  status: z.int(),
});

export const auditRoute = route({
  method: 'GET',
  path: '/audit-log',
  summary: 'List the changes that keys have made or tried, newest first',
  scope: 'audit:list',
  query: pageQuery.extend({ keyId: z.string().optional(), targetId: z.string().optional(), since: time.optional() }),
  answer: pageOf(entryAnswer),
  async handle({ env, query }) {
    const db = await database(env);
    const matches = and(
      query.keyId ? eq(auditLog.keyId, query.keyId) : undefined,
      query.targetId ? eq(auditLog.targetId, query.targetId) : undefined,
      query.since ? gte(auditLog.id, idFloor(query.since)) : undefined,
    );
    const page = await paginate<AuditRow, string>(query, {
      ...byId,
      read: ({ after, limit }) =>
        d1(
          db
            .select()
            .from(auditLog)
            .where(and(matches, after ? lt(auditLog.id, after) : undefined))
            .orderBy(desc(auditLog.id))
            .limit(limit),
        ),
    });
    return { ...page, data: page.data.map((entry) => ({ ...entry, at: new Date(entry.at).toISOString() })) };
  },
});
