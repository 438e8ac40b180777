import type { Env } from '../env.ts';
import { DAY_MS } from '../lib/time.ts';
import type { ShownWorkflows } from '../redaction/links.ts';
import { seal, unseal } from '../store/encryption.ts';
import type { FileRef } from '../workflow/items.ts';

/** Longer than the default schedule of retries. */
const VALID_MS = 7 * DAY_MS;
const OWNER = 'file link';

interface FileLink {
  file: FileRef;
  expiresAt: number;
  /** Present in a link for a key that may not see every link that the file may hold. */
  shown?: ShownWorkflows;
}

/** A URL that serves one file without a key, for a time. The token is sealed, so it can be neither read nor changed. */
export async function createFileLink(
  env: Env,
  origin: string,
  file: FileRef,
  now: number,
): Promise<{ url: string; expiresAt: string }> {
  const expiresAt = now + (Number(env.WEIR_FILE_LINK_SECONDS) * 1000 || VALID_MS);
  return {
    url: `${origin}/files/${await seal(env, OWNER, { file, expiresAt })}`,
    expiresAt: new Date(expiresAt).toISOString(),
  };
}

export function unsealFileLink(env: Env, token: string): Promise<FileLink | undefined> {
  return unseal<FileLink>(env, OWNER, token).catch(() => undefined);
}

/** The token of a link to the same file, in which only these workflows' links show. Undefined if it is no link. */
export async function narrowFileLink(env: Env, token: string, shown: ShownWorkflows): Promise<string | undefined> {
  const link = await unsealFileLink(env, token);
  if (!link) return undefined;
  const both = link.shown?.filter((id) => shown.includes(id)) ?? shown;
  return both.length === link.shown?.length ? token : seal(env, OWNER, { ...link, shown: both } satisfies FileLink);
}
