import { eq, inArray, type SQL, sql } from 'drizzle-orm';
import type { Env } from '../../env.ts';
import { removeLimits } from '../../limiter/client.ts';
import { callKeeper } from '../../oauth/client.ts';
import { oAuth2SchemaOf } from '../../oauth/settings.ts';
import { sealCredential, unsealCredential } from '../../store/credentials.ts';
import { d1, database, listOf } from '../../store/database.ts';
import { CannotDecrypt } from '../../store/encryption.ts';
import { newId } from '../../store/ids.ts';
import { credentials, credentialUses } from '../../store/schema/credentials.ts';
import { workflows } from '../../store/schema/workflows.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { writeAndAnnounce } from '../announce.ts';
import type { CredentialAnswer } from '../answers.ts';
import { notFound } from '../errors.ts';
import { withIsoTimes } from '../times.ts';
import { checkCredentialData } from './data.ts';
import { movedFields, requireSecretsAgain } from './moving.ts';

export type CredentialRow = typeof credentials.$inferSelect;

type Content = { name: string; type: string; data: JsonObject };

export async function requireCredential(env: Env, id: string): Promise<CredentialRow> {
  const db = await database(env);
  const row = await d1(db.select().from(credentials).where(eq(credentials.id, id)).get());
  if (!row) throw notFound('credential', id);
  return row;
}

export async function createCredential(env: Env, { name, type, data }: Content): Promise<CredentialRow> {
  checkCredentialData(type, data);
  const db = await database(env);
  const [id, now] = [newId(), Date.now()];
  const row = { id, name, type, data: await sealCredential(env, id, data), createdAt: now, updatedAt: now };
  await writeAndAnnounce(env, db.insert(credentials).values(row), usersOf(id, [name]));
  return row;
}

/**
 * The data that a change leads to. No stored secret goes along to another origin, and neither do the tokens that a
 * provider has issued, which are forgotten here.
 */
export async function prepareData(
  env: Env,
  row: CredentialRow,
  { type = row.type, data: given, isPartialData }: { type?: string; data: JsonObject; isPartialData: boolean },
): Promise<JsonObject> {
  const stored = await unsealCredential(env, row).catch((error) => {
    // Entering all data again is the way to mend a credential that cannot be decrypted.
    if (isPartialData || !(error instanceof CannotDecrypt)) throw error;
    return undefined;
  });
  const merged = Object.entries({ ...stored, ...given }).filter(([, value]) => value !== null);
  const data = isPartialData ? Object.fromEntries(merged) : given;
  const moved = stored && movedFields(type, stored, data);
  if (isPartialData) requireSecretsAgain(moved ?? [], stored ?? {}, given);
  if (oAuth2SchemaOf(row.type) && (type !== row.type || moved?.length !== 0)) {
    // A change that will be refused must not cost the tokens.
    checkCredentialData(type, data);
    await callKeeper(env, row.id, (keeper) => keeper.forget());
  }
  return data;
}

/** The change is in force for every published workflow when this returns. */
export async function updateCredential(
  env: Env,
  row: CredentialRow,
  { name = row.name, type = row.type, data }: Partial<Content>,
): Promise<CredentialRow> {
  if (data) checkCredentialData(type, data);
  const db = await database(env);
  const changes = { name, updatedAt: Date.now(), ...(data && { type, data: await sealCredential(env, row.id, data) }) };
  const update = db.update(credentials).set(changes).where(eq(credentials.id, row.id));
  await writeAndAnnounce(env, update, usersOf(row.id, [row.name, name]));
  return { ...row, ...changes };
}

export async function deleteCredential(env: Env, { id, name, type }: CredentialRow): Promise<void> {
  // First, so that a delete which fails here can be repeated.
  await removeLimits(env, `credential:${id}`);
  if (oAuth2SchemaOf(type)) await callKeeper(env, id, (keeper) => keeper.forget());
  const db = await database(env);
  await writeAndAnnounce(env, db.delete(credentials).where(eq(credentials.id, id)), usersOf(id, [name]));
}

/** All that the API ever shows of a credential. */
export function presentCredential({
  id,
  name,
  type,
  createdAt,
  updatedAt,
}: Omit<CredentialRow, 'data'>): CredentialAnswer {
  return withIsoTimes({ id, name, type, createdAt, updatedAt, isGlobal: false, isManaged: false, isResolvable: false });
}

/** The workflows for which `readCredential` could find this credential: by id, or by name if their id matches none. */
function usersOf(id: string, names: string[]): SQL {
  const uses = credentialUses;
  return sql`${workflows.id} IN (
    SELECT ${uses.workflowId} FROM ${uses}
    WHERE ${uses.id} = ${id} OR (
      ${inArray(uses.name, listOf(names))}
      AND NOT EXISTS (SELECT 1 FROM ${credentials} WHERE ${credentials.id} = ${uses.id} AND ${credentials.type} = ${uses.type})
    )
  )`;
}
