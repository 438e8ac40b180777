import { eq } from 'drizzle-orm';
import type { Env } from '../env.ts';
import { parseStoredJson } from '../formats/exact-json.ts';
import type { WorkflowDefinition } from '../workflow/definition.ts';
import { d1, database } from './database.ts';
import { type Packed, unpackText } from './packed.ts';
import { versions } from './schema/workflows.ts';

/** A parsed definition takes a few times the memory of its text, and an isolate has 128 MB for everything. */
const MAX_CACHED_CHARACTERS = 6_000_000;

const cache = new Map<string, { definition: WorkflowDefinition; characters: number }>();
let cachedCharacters = 0;

/** While a version is cached, every caller gets the same object, so nothing may change it. */
export async function loadVersion(env: Env, versionId: string): Promise<WorkflowDefinition> {
  const cached = getCached(versionId);
  if (cached) return cached;
  const db = await database(env);
  const row = await d1(
    db.select({ definition: versions.definition }).from(versions).where(eq(versions.id, versionId)).get(),
  );
  if (!row) throw new Error(`The workflow version "${versionId}" is no longer stored.`);
  return unpackVersion(env, versionId, row.definition);
}

/** As `loadVersion`, for a caller that has read the row already. */
export async function unpackVersion(env: Env, versionId: string, packed: Packed): Promise<WorkflowDefinition> {
  const cached = getCached(versionId);
  if (cached) return cached;
  const text = await unpackText(env.BUCKET, packed);
  return getCached(versionId) ?? parseAndCache(versionId, text);
}

function getCached(versionId: string): WorkflowDefinition | undefined {
  const entry = cache.get(versionId);
  if (!entry) return undefined;
  cache.delete(versionId);
  cache.set(versionId, entry);
  return entry.definition;
}

function parseAndCache(versionId: string, text: string): WorkflowDefinition {
  const definition = parseStoredJson<WorkflowDefinition>(text);
  cachedCharacters += text.length;
  for (const [leastRecent, { characters }] of cache) {
    if (cachedCharacters <= MAX_CACHED_CHARACTERS) break;
    cache.delete(leastRecent);
    cachedCharacters -= characters;
  }
  cache.set(versionId, { definition, characters: text.length });
  return definition;
}
