import { expect, test } from 'vitest';
import {
  api,
  credential,
  finished,
  node,
  outputOf,
  publish,
  startServer,
  until,
  webhook,
  workflow,
} from '../../support/e2e.ts';

const APPS = {
  telegram: {
    version: 1.2,
    type: 'telegramApi',
    recipient: { chatId: '5' },
    linkIn: (sent) => sent.reply_markup.inline_keyboard[0][0].url,
  },
  slack: {
    version: 2.3,
    type: 'slackApi',
    recipient: { select: 'channel', channelId: 'C1' },
    linkIn: (sent) => sent.blocks[1].elements[0].url,
  },
  discord: {
    version: 2,
    type: 'discordBotApi',
    recipient: { resource: 'message', channelId: '2' },
    linkIn: (sent) => sent.components[0].components[0].url,
  },
};

async function ask(app: keyof typeof APPS, parameters: object) {
  const { version, type, recipient } = APPS[app];
  const server = await startServer(() => ({ json: { ok: true } }));
  const credentials = await credential(type, { baseUrl: server.url, accessToken: '1:token', botToken: 'token' });
  const asking = node(
    'Ask',
    app,
    version,
    { operation: 'sendAndWait', message: 'Ship it?', ...recipient, ...parameters },
    { credentials },
  );
  const hook = await publish(workflow([webhook(), asking]));
  return { server, hook, response: await hook.send({ json: { order: 1 } }) };
}

test.for([
  ['telegram', {}, { decision: 'approved' }, { approved: true }],
  ['slack', { approvalOptions: { values: { approvalType: 'double' } } }, { decision: 'rejected' }, { approved: false }],
  ['discord', { responseType: 'freeText' }, { decision: 'approved', answers: { text: 'Friday' } }, { text: 'Friday' }],
  [
    'slack',
    { responseType: 'customForm', formFields: { values: [{ fieldLabel: 'Count', fieldType: 'number' }] } },
    { decision: 'approved', answers: { Count: 2 } },
    { Count: 2 },
  ],
] as const)('%s sends one link for %j, and goes on with the answer', async ([app, parameters, decision, data]) => {
  const { server, hook, response } = await ask(app, parameters);
  const approval = await until(async () => (await api('GET', `/approvals?workflowId=${hook.id}`)).data[0]);
  expect(APPS[app].linkIn(JSON.parse(server.received[0].text))).toBe(approval.url);
  await api('POST', `/approvals/${approval.id}/decision`, decision);
  expect(outputOf(await finished(response), 'Ask')).toEqual([
    { data: { ...data, respondedAt: expect.stringMatching(/^\d{4}-.*Z$/) } },
  ]);
  expect(server.received).toHaveLength(1);
});

test('when the time is up, the items pass on', async () => {
  const { response } = await ask('telegram', {
    options: { limitWaitTime: { values: { resumeAmount: 0.2, resumeUnit: 'seconds' } } },
  });
  expect(outputOf(await finished(response), 'Ask')).toMatchObject([{ body: { order: 1 } }]);
});
