import { createHash } from 'node:crypto';
import type { StartEvent } from '../execution/starting/start.ts';
import { toText } from '../sandbox/text.ts';
import type { FileStore, Item } from '../workflow/items.ts';
import type { Endpoint } from './routing/endpoint.ts';

const SINGLE_USE_SECONDS = 86_400;

export interface Identity {
  /** As the request log shows it. */
  deliveryId?: string;
  deduplicate?: StartEvent['deduplicate'];
}

/** What makes a later request a copy of this one: the node's own key, else the sender's id, else an Idempotency-Key. */
export async function identify(
  item: Item,
  sender: { deliveryId: string | undefined; singleUse?: boolean; idempotencyKey: string | undefined },
  { options: { deduplicate }, deduplicationKey, address, mode }: Endpoint,
  files: FileStore,
): Promise<Identity> {
  const own = deduplicationKey && !sender.singleUse ? toText((await deduplicationKey(item)) ?? '') : '';
  const id = own || sender.deliveryId || sender.idempotencyKey;
  const deliveryId = sender.deliveryId || id || undefined;
  // Test URLs are not de-duplicated, since people send the same event repeatedly while they build.
  if (!id || mode === 'manual' || !(deduplicate || sender.singleUse)) return { deliveryId };

  const windowSeconds = Math.max(
    deduplicate ? deduplicate.windowSeconds : 0,
    sender.singleUse ? SINGLE_USE_SECONDS : 0,
  );
  const fingerprint = own || sender.deliveryId ? undefined : await hashContent(item, files);
  // A sender may send one event, under one id, to several webhooks of a workflow.
  return { deliveryId, deduplicate: { key: `${address.paths[0]}\n${id}`, windowSeconds, fingerprint } };
}

/** Hashes the parsed content and not the bytes, since a retry has a new multipart boundary and may be compressed anew. */
async function hashContent({ json, binary = {} }: Item, files: FileStore): Promise<string> {
  const hash = createHash('sha256').update(JSON.stringify([json.params, json.body]));
  for (const [name, file] of Object.entries(binary)) {
    hash.update(JSON.stringify([name, file.bytes]));
    for await (const chunk of await files.stream(file)) hash.update(chunk);
  }
  return hash.digest('base64url');
}
