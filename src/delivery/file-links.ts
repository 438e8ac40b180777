import type { Env } from '../env.ts';
import { DAY_MS } from '../lib/time.ts';
import { seal, unseal } from '../store/encryption.ts';
import type { FileRef } from '../workflow/items.ts';

/** Longer than the default schedule of retries. */
const VALID_MS = 7 * DAY_MS;
const OWNER = 'file link';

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

export async function unsealFileLink(env: Env, token: string, now: number): Promise<FileRef | 'expired' | undefined> {
  const link = await unseal<{ file: FileRef; expiresAt: number }>(env, OWNER, token).catch(() => undefined);
  return link && (link.expiresAt > now ? link.file : 'expired');
}
