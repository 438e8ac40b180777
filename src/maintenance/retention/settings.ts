import type { Env } from '../../env.ts';

export interface Retention {
  maxAgeMs: number;
  maxCount: number;
  maxBytes: number;
}

/** Each limit is infinite where its variable is 0. A faulty one throws: guessing could remove what was to be kept. */
export function retentionOf(env: Env): Retention {
  return {
    maxAgeMs: read(env, 'WEIR_RETENTION_HOURS', 336) * 3_600_000,
    maxCount: Math.ceil(read(env, 'WEIR_RETENTION_COUNT', 100_000)),
    // D1 refuses all writes at 10 GB.
    maxBytes: read(env, 'WEIR_RETENTION_BYTES', 8_000_000_000),
  };
}

/** How long a chat's session is kept after its last message. */
export function chatRetentionMs(env: Env): number {
  return read(env, 'WEIR_RETENTION_CHAT_HOURS', 0) * 3_600_000;
}

function read(env: Env, name: `WEIR_${string}`, byDefault: number): number {
  const text = String(env[name] ?? '').trim();
  const value = text === '' ? byDefault : Number(text);
  if (value >= 0) return value || Number.POSITIVE_INFINITY;
  throw new Error(`${name} is "${text}", so nothing is pruned. Set it to a number, or to 0 for no limit.`);
}
