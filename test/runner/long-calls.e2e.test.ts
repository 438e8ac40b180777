// workerd evicts a Durable Object that has had no incoming event for 70 to 140 s. These calls outlast that in real time.
import { afterAll, beforeAll, describe, expect, type TestContext, test } from 'vitest';
import { LIMITS } from '../../src/limits.ts';
import { agent, chatModel, completion, KEY, withSubNodes } from '../nodes/ai/support.ts';
import { code, outputOf, post, sleep, until, webhook, workflow } from '../support/e2e.ts';
import { launch } from '../support/instance.ts';
import { listen, type Responder } from '../support/server.ts';

const SLOW_MS = 200_000;
const PATIENCE_MS = LIMITS.outsideCallMs + 120_000;

let weir: Awaited<ReturnType<typeof launch>>;
beforeAll(async () => {
  weir = await launch();
});
afterAll(() => weir.stop());

const slowly =
  (respond: Responder): Responder =>
  async (request) => {
    await sleep(SLOW_MS);
    return respond(request);
  };
const charged = () => ({ json: { charged: true } });

/** Runs a workflow that calls the server, and checks that it did so once, under one lease. */
async function runCalling({ onTestFinished }: TestContext, respond: Responder, define) {
  const server = await listen(respond);
  onTestFinished(server.close);
  const hook = await weir.publish(await define(server.url));
  const accepted = await hook.send({ json: {} });
  await until(async () => {
    await sleep(2000);
    return server.received.length > 1 || (await weir.execution(accepted)).stoppedAt;
  }, PATIENCE_MS);
  expect(server.received).toHaveLength(1);
  const execution = await weir.execution(accepted);
  expect(weir.log()).not.toContain(`"lease.lost","executionId":"${execution.id}"`);
  return execution;
}

describe('a call of several minutes is made once', { concurrent: true, timeout: PATIENCE_MS + 30_000 }, () => {
  test('by HTTP Request', async (context) => {
    const execution = await runCalling(context, slowly(charged), (url) => workflow([webhook(), post('Charge', url)]));
    expect(outputOf(execution, 'Charge')).toEqual([{ charged: true }]);
  });

  test('by Code', async (context) => {
    const execution = await runCalling(context, slowly(charged), (url) =>
      workflow([webhook(), code('Charge', `return this.helpers.httpRequest({ method: 'POST', url: '${url}' });`)]),
    );
    expect(outputOf(execution, 'Charge')).toEqual([{ charged: true }]);
  });

  test('by Code that then sleeps', async (context) => {
    const source = (url: string) => `
      const answer = await this.helpers.httpRequest({ method: 'POST', url: '${url}' });
      await new Promise((resolve) => setTimeout(resolve, ${SLOW_MS}));
      return answer;`;
    const execution = await runCalling(context, charged, (url) => workflow([webhook(), code('Charge', source(url))]));
    expect(outputOf(execution, 'Charge')).toEqual([{ charged: true }]);
  });

  test('to a model', async (context) => {
    const thinks = slowly((request) => completion('Forty-two', request));
    const execution = await runCalling(context, thinks, async (url) => {
      const credentials = await weir.credential('openAiApi', { apiKey: KEY, url });
      return withSubNodes(webhook(), agent(), [chatModel('Model', {}, { credentials })]);
    });
    expect(outputOf(execution, 'Root')).toEqual([{ output: 'Forty-two' }]);
  });

  test('to a receiver that stays silent, and fails at the limit', async (context) => {
    const silent = () => new Promise<never>(() => {});
    const execution = await runCalling(context, silent, (url) => workflow([webhook(), post('Charge', url)]));
    expect(execution.status).toBe('error');
    expect(execution.data.resultData.error.message).toContain(`timeout of ${LIMITS.outsideCallMs} ms`);
  });
});
