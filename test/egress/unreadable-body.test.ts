import { expect, onTestFinished, test } from 'vitest';
import { guardedFetch } from '../../src/egress/fetch.ts';
import { policyOf } from '../../src/egress/guard.ts';
import { streamOf } from '../../src/formats/streams.ts';
import { StoreUnavailable } from '../../src/workflow/errors.ts';
import { listen } from '../support/server.ts';

test("an upload whose file breaks off in R2 is the store's fault, not the receiver's", async () => {
  const server = await listen();
  onTestFinished(server.close);
  const outage = new StoreUnavailable('R2 did not answer.');
  async function* content() {
    yield new Uint8Array(10);
    throw outage;
  }
  const request = { url: server.url, method: 'POST', headers: new Headers(), body: streamOf(content()) };
  await expect(guardedFetch(request, policyOf({ WEIR_ALLOW_PRIVATE_NETWORK: 'true' }))).rejects.toBe(outage);
  expect(server.received).toEqual([]);
});
