// A workflow whose sender waits is run before its event is stored. Nobody may be able to tell.
import { expect, test } from 'vitest';
import { code, executionId, finished, outputOf, publish, set, webhook, workflow } from '../support/e2e.ts';

const answering = (...nodes) => publish(workflow([webhook({ responseMode: 'lastNode' }), ...nodes]));

test.for([
  ['an expression', set('Id', { id: '={{ $execution.id }}' })],
  ['code that spells it in two parts', code('Id', `return [{ id: globalThis['$exec' + 'ution'].id }];`)],
  ['code that catches every error', code('Id', 'try { return [{ id: $execution.id }]; } catch { return [{}]; }')],
  [
    'a node that goes on after an error',
    set('Id', { id: '={{ $execution.id }}' }, { onError: 'continueRegularOutput' }),
  ],
] as const)("%s reads the execution's true id", async ([, reader]) => {
  const hook = await answering(reader);
  for (const response of [await hook.send(), await hook.send()]) {
    expect(await response.json()).toEqual({ id: executionId(response) });
  }
});

test('static data is read and kept', async () => {
  const counter = 'const data = $getWorkflowStaticData("global"); data.n = (data.n ?? 0) + 1; return [{ n: data.n }];';
  const hook = await answering(code('Count', counter));
  for (const n of [1, 2, 3]) expect(await (await hook.send()).json()).toEqual({ n });
});

test('copies that arrive together all get the answer that the history has', async () => {
  const hook = await answering(code('Draw', 'return [{ lot: Math.random() }];'));
  const copy = () => hook.send({ headers: { 'idempotency-key': 'once' } });
  const responses = await Promise.all([copy(), copy(), copy()]);
  const [stored] = outputOf(await finished(responses[0]), 'Draw');
  for (const response of responses) expect(await response.json()).toEqual(stored);
  expect(await hook.executions()).toHaveLength(1);
});

test('an output too large for a row is in the history, in an execution that began before its nodes', async () => {
  const hook = await answering(code('Large', 'return [{ text: "x".repeat(200_000) }];'));
  const execution = await finished(await hook.send());
  expect(outputOf(execution, 'Large')[0].text).toHaveLength(200_000);
  expect(Date.parse(execution.startedAt)).toBeLessThanOrEqual(execution.data.resultData.runData.Webhook[0].startTime);
});
