import { expect, onTestFinished, test } from 'vitest';
import {
  api,
  attempt,
  finished,
  node,
  outputOf,
  post,
  publish,
  sleep,
  startServer,
  startWeir,
  until,
  workflow,
} from '../../support/e2e.ts';

const schedule = (rule: object) => node('Clock', 'scheduleTrigger', 1.2, { rule: { interval: [rule] } });
const everySecond = () => schedule({ field: 'seconds', secondsInterval: 1 });
const timesOf = ({ received }) => received.map(({ text }) => Date.parse(JSON.parse(text).timestamp));

async function publishForTest(definition) {
  const published = await publish(definition);
  onTestFinished(() => api('POST', `/workflows/${published.id}/deactivate`));
  return published;
}

test("each tick runs once with n8n's item, also while the workflow is published again and again", async () => {
  const server = await startServer();
  const definition = workflow([everySecond(), post('Tell', server.url)], { settings: { timezone: 'Asia/Kolkata' } });
  const { id, executions } = await publishForTest(definition);
  for (let round = 0; server.received.length < 3; round++) {
    await api('PUT', `/workflows/${id}`, { ...definition, name: `Round ${round}` });
    await sleep(200);
  }
  await api('POST', `/workflows/${id}/deactivate`);
  const stoppedAt = Date.now();
  await sleep(1500);
  const times = timesOf(server);
  expect(new Set(times).size).toBe(times.length);
  expect(times.filter((time) => time % 1000 !== 0 || time > stoppedAt)).toEqual([]);
  expect((await executions())[0].mode).toBe('trigger');
  expect(JSON.parse(server.received[0].text)).toEqual({
    timestamp: expect.stringMatching(/^[\d-]{10}T[\d:]{8}\.000\+05:30$/),
    'Readable date': expect.stringMatching(/^[A-Z][a-z]+ \d+(st|nd|rd|th) \d{4}, \d+:\d\d:\d\d [ap]m$/),
    'Readable time': expect.stringMatching(/^\d+:\d\d:\d\d [ap]m$/),
    'Day of week': expect.stringMatching(/day$/),
    Year: expect.stringMatching(/^\d{4}$/),
    Month: expect.stringMatching(/^[A-Z][a-z]+$/),
    ...Object.fromEntries(
      ['Day of month', 'Hour', 'Minute', 'Second'].map((name) => [name, expect.stringMatching(/^\d\d$/)]),
    ),
    Timezone: 'Asia/Kolkata (UTC+05:30)',
  });
});

test('a paused workflow gathers no ticks, and ticks again once it is resumed', async () => {
  const server = await startServer();
  const { id } = await publishForTest(workflow([everySecond(), post('Tell', server.url)]));
  await api('POST', `/workflows/${id}/pause`);
  const pausedAt = Date.now();
  await sleep(1200);
  const resumedAt = Date.now();
  await api('POST', `/workflows/${id}/resume`);
  await until(() => timesOf(server).some((time) => time > resumedAt));
  expect(timesOf(server).filter((time) => time > pausedAt && time < resumedAt)).toEqual([]);
});

test.each([
  ['cron', { triggerTimes: { item: [{ mode: 'custom', cronExpression: '* * * * * *' }] } }],
  ['interval', {}],
])('%s starts its workflow with one empty item', async (type, parameters) => {
  const { executions } = await publishForTest(workflow([node('Clock', type, 1, parameters)]));
  const { id } = await until(async () => (await executions())[0]);
  expect(outputOf(await finished(id), 'Clock')).toEqual([{}]);
});

test.each([
  ['61 * * * *', 'is not a cron expression'],
  ['every day', 'five fields'],
  ['0 0 30 2 *', 'never comes'],
])('the schedule "%s" is refused at publishing', async (expression, cause) => {
  const { id } = await api('POST', '/workflows', workflow([schedule({ field: 'cronExpression', expression })]));
  const { status, body } = await attempt('POST', `/workflows/${id}/activate`);
  expect([status, body.message]).toEqual([400, expect.stringContaining(cause)]);
});

test('a schedule whose expression gives nonsense shows as a failed execution', async () => {
  const { executions } = await publishForTest(
    workflow([schedule({ field: 'cronExpression', expression: '={{ "soon" }}' })]),
  );
  const { id } = await until(async () => (await executions())[0]);
  expect(await finished(id)).toMatchObject({
    status: 'error',
    error: { node: 'Clock', message: expect.stringContaining('"soon"') },
  });
});

test('the ticks that are missed while Weir is down run as one with the time of the first, or not at all with skip', async () => {
  const instance = await startWeir();
  const [coalescing, skipping] = await Promise.all(
    [{}, { misfirePolicy: 'skip', misfireGraceSeconds: 5 }].map((policy) => {
      const clock = everySecond();
      return instance.publish(workflow([{ ...clock, parameters: { ...clock.parameters, ...policy } }]));
    }),
  );
  for (const { executions } of [coalescing, skipping]) await until(async () => (await executions()).length > 0);
  await instance.kill();
  const downAt = Date.now();
  // The first missed tick is due within a second, and stands for the others once it is five seconds late.
  await sleep(6500);
  const upAt = Date.now();
  await instance.restart();

  /** The times of the ticks that were due before the restart and were stored after it. */
  async function caughtUp({ executions }) {
    const ticks = await until(async () => {
      const stored = (await executions()).filter(({ createdAt }) => Date.parse(createdAt) >= upAt);
      const ended = await Promise.all(stored.map(({ id }) => instance.finished(id)));
      const times = ended.map((execution) => Date.parse(outputOf(execution, 'Clock')[0].timestamp));
      return times.some((time) => time > upAt) && times;
    });
    return ticks.filter((time) => time <= upAt);
  }
  const missed = await caughtUp(coalescing);
  expect(missed).toHaveLength(1);
  expect(missed[0]).toBeLessThanOrEqual(downAt + 1000);
  expect(await caughtUp(skipping)).toEqual([]);
});
