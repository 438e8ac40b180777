import { once } from 'node:events';
import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { LIMITS } from '../../src/limits.ts';
import { post, set, sleep, startServer, startWeir, until, webhook, workflow } from '../support/e2e.ts';

const JSON_TYPE = { 'content-type': 'application/json' };
const textOf = (bytes: number) => JSON.stringify({ text: 'x'.repeat(bytes - '{"text":""}'.length) });

// One instance of its own, since the budget is the isolate's.
test('large bodies and states take turns in memory, and a request that gets no memory reservation gets 503', async () => {
  const weir = await startWeir({ vars: { WEIR_MEMORY_WAIT_SECONDS: '0.2' } });
  const plain = await weir.publish(workflow([webhook()]));
  const send = (body: string | Buffer, headers = {}) => plain.send({ body, headers: { ...JSON_TYPE, ...headers } });

  const largest = textOf(LIMITS.parsedBodyBytes);
  const arriving = request(plain.url, { method: 'POST', headers: { ...JSON_TYPE, 'content-length': largest.length } });
  // More than the sockets' buffers take, so that Weir is reading by the time it is written.
  await new Promise((written) => arriving.write(largest.slice(0, -1), written));

  const large = textOf(LIMITS.bytesInFlight - LIMITS.parsedBodyBytes + 1);
  const chunked = plain.send({ body: new Blob([large]).stream(), duplex: 'half', headers: JSON_TYPE });
  const refusals = Promise.all([send(large), send(gzipSync(large), { 'content-encoding': 'gzip' }), chunked]);
  expect((await send(textOf(LIMITS.uncountedBytes))).status).toBe(200);
  for (const refused of await refusals) {
    expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '5']);
    expect(await refused.json()).toMatchObject({ code: 'overloaded' });
  }
  const [answer] = await once(arriving.end(largest.slice(-1)), 'response');
  expect(answer.resume().statusCode).toBe(200);

  // Each of these fills more than half of the budget, first in the gateway and then in a lane, while its sender waits.
  let [open, mostOpen] = [0, 0];
  const server = await startServer(async () => {
    mostOpen = Math.max(mostOpen, ++open);
    await sleep(200);
    open--;
    return { json: {} };
  });
  const nodes = [webhook({ responseMode: 'lastNode' }), post('Call', server.url, '{}'), set('Done', { done: 'yes' })];
  const relay = await weir.publish(workflow(nodes));
  const half = { body: textOf(LIMITS.bytesInFlight / 2 + 1000), headers: JSON_TYPE };
  const relayed = () =>
    until(async () => {
      const response = await relay.send(half);
      return response.status !== 503 && response.json();
    });
  expect(await Promise.all([relayed(), relayed()])).toEqual([{ done: 'yes' }, { done: 'yes' }]);
  expect(mostOpen).toBe(1);
});
