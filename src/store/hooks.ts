import { and, eq, ne } from 'drizzle-orm';
import type { Env } from '../env.ts';
import type { JsonObject } from '../workflow/json.ts';
import { d1, database } from './database.ts';
import { type Owner, seal, unseal } from './encryption.ts';
import { hooks } from './schema/hooks.ts';
import { workflows } from './schema/workflows.ts';

export type HookRow = typeof hooks.$inferSelect;

/** All that is needed to verify a hook's requests, and to change or remove the hook when its node is gone. */
export interface StoredHook {
  format: 1;
  node: string;
  type: string;
  version: number;
  /** With expressions resolved. */
  parameters: JsonObject;
  credentialId: string;
  url: string;
  claim: string | null;
  /** A hash of the parameters and the credential data with which the hook was registered. */
  fingerprint: string;
  id: string;
  secret: string;
}

export async function sealHook(env: Env, workflowId: string, hook: StoredHook): Promise<HookRow> {
  const { node, claim } = hook;
  return { workflowId, node, claim, registration: await seal(env, ownerOf({ workflowId, node }), hook) };
}

export async function readHookRows(env: Env, workflowId: string): Promise<HookRow[]> {
  const db = await database(env);
  return d1(db.select().from(hooks).where(eq(hooks.workflowId, workflowId)));
}

export function unsealHook(env: Env, row: HookRow): Promise<StoredHook> {
  return unseal(env, ownerOf(row), row.registration);
}

/** The other workflow that holds a claim. */
export async function findClaimant(
  env: Env,
  claim: string,
  workflowId: string,
): Promise<{ id: string; name: string } | undefined> {
  const db = await database(env);
  return d1(
    db
      .select({ id: workflows.id, name: workflows.name })
      .from(hooks)
      .innerJoin(workflows, eq(workflows.id, hooks.workflowId))
      .where(and(eq(hooks.claim, claim), ne(hooks.workflowId, workflowId)))
      .get(),
  );
}

function ownerOf({ workflowId, node }: Pick<HookRow, 'workflowId' | 'node'>): Owner {
  return `hook ${workflowId} ${node}`;
}
