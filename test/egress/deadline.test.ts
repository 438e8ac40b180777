import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Deadline } from '../../src/egress/deadline.ts';
import { exchange } from '../../src/egress/exchange.ts';
import { Transport } from '../../src/nodes/ai/models/transport.ts';
import { request } from '../../src/nodes/http/client.ts';

const host = 'api.test';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => {
  const timers = vi.getTimerCount();
  vi.useRealTimers();
  expect(timers).toBe(0);
});

/** An answer that gives a byte each second until it is closed. */
function dripping(init?: ResponseInit) {
  const state = { isClosed: false };
  let timer: ReturnType<typeof setInterval>;
  const body = new ReadableStream({
    start(controller) {
      timer = setInterval(() => controller.enqueue(Uint8Array.of(32)), 1000);
    },
    cancel() {
      clearInterval(timer);
      state.isClosed = true;
    },
  });
  return Object.assign(state, { response: new Response(body, init) });
}

/** The seconds after which `work` fails, and its message. */
async function failureOf(work: Promise<unknown>) {
  const since = Date.now();
  const failure = work.then(
    () => undefined,
    (error) => [(Date.now() - since) / 1000, error.message],
  );
  await vi.advanceTimersByTimeAsync(4_000_000);
  return failure;
}

const servicesOf = (answer: (url: string) => Promise<Response>, more = {}) =>
  ({ fetch: (call) => exchange({ ...call, host }, () => answer(call.url)), ...more }) as never;
const after = <T>(seconds: number, value: T) => new Promise<T>((resolve) => setTimeout(resolve, seconds * 1000, value));

test('an answer that drips ends after 15 minutes, and its connection is closed', async () => {
  const server = dripping();
  const failure = await failureOf(
    request(
      servicesOf(async () => server.response),
      { url: 'https://api.test' },
    ),
  );
  expect(failure).toEqual([900, 'The call to api.test did not end within its deadline of 900 s.']);
  expect(server.isClosed).toBe(true);
});

test.each([
  ['its option', { deadlineSeconds: 5 }, 5],
  ['its option, under a longer timeout', { deadlineSeconds: 5, timeoutMs: 60_000 }, 5],
  ['a timeout above the default deadline', { deadlineSeconds: null, timeoutMs: 3_600_000 }, 3600],
])('a call ends by %s, and the error names the option', async (_, options, seconds) => {
  const services = servicesOf(async () => dripping().response);
  const failure = await failureOf(request(services, { url: 'https://api.test', ...options }));
  expect(failure).toEqual([seconds, expect.stringContaining('options.deadlineSeconds')]);
});

test("a model's streamed answer has the deadline too", async () => {
  const server = dripping();
  const transport = new Transport(
    servicesOf(async () => server.response),
    {},
  );
  const streamed = transport
    .fetcher()('https://api.test', { body: '{}' })
    .then((response) => response.text());
  expect(await failureOf(streamed)).toEqual([900, expect.stringContaining('deadline of 900 s')]);
  expect(server.isClosed).toBe(true);
});

test('redirects share one deadline, and waiting for a limit does not count', async () => {
  const redirect = () => after(3, new Response(null, { status: 302, headers: { location: '/' } }));
  const fetch = async (call) => exchange({ ...(await after(100, call)), host }, redirect);
  const failure = await failureOf(request({ fetch } as never, { url: 'https://api.test', deadlineSeconds: 10 }));
  expect(failure).toEqual([4 * 100 + 10, expect.stringContaining('deadline of 10 s')]);
});

test('waiting for an OAuth2 token counts', async () => {
  const services = servicesOf(async () => new Response('{}'), { accessToken: () => new Promise(() => {}) });
  const credential = { id: '', type: 'oAuth2Api', data: {} };
  const failure = await failureOf(request(services, { url: 'https://api.test', credential, deadlineSeconds: 2 }));
  expect(failure).toEqual([2, expect.stringContaining('deadline of 2 s')]);
});

test('an answer that nobody reads is closed at the deadline', async () => {
  const server = dripping();
  await exchange({ host, deadline: new Deadline(5) }, async () => server.response);
  await vi.advanceTimersByTimeAsync(5000);
  expect(server.isClosed).toBe(true);
});

test('no timer stays when a call is answered, refused, cancelled or aborted', async () => {
  const answered = await exchange({ host }, async () => new Response('done'));
  expect(await answered.text()).toBe('done');
  await exchange({ host }, async () => new Response(null, { status: 204 }));
  await expect(exchange({ host }, () => Promise.reject(new Error('refused')))).rejects.toThrow('refused');
  await (await exchange({ host }, async () => dripping().response)).body?.cancel();
  const aborter = new AbortController();
  const aborted = await exchange({ host, signal: aborter.signal }, async () => dripping().response);
  aborter.abort(new Error('stopped'));
  await expect(aborted.text()).rejects.toThrow('stopped');
  expect(vi.getTimerCount()).toBe(0);
});

test('work on a socket is told of the deadline, and ends then even if it does not listen', async () => {
  let told: AbortSignal | undefined;
  const work = new Deadline().run('db.test:5432', undefined, (signal) => {
    told = signal;
    return new Promise(() => {});
  });
  expect(await failureOf(work)).toEqual([900, expect.stringContaining('db.test:5432')]);
  expect(told?.aborted).toBe(true);
});
