import { expect, test } from 'vitest';
import { catalog } from '../../../../src/nodes/catalog.ts';

async function startsOn(event: object, saved: object) {
  const { trigger, parameters } = await catalog.find('n8n-nodes-base.slackTrigger', 1);
  return trigger.hook.select({ body: { event } }, parameters.parse({ trigger: ['any_event'], ...saved })).length === 1;
}

test.for([
  { type: 'message', user: 'U1', channel: 'C1' },
  { type: 'message', subtype: 'message_changed', message: { user: 'U1' }, channel: 'C1' },
  { type: 'reaction_added', user: 'U1', item: { channel: 'C1' } },
  { type: 'file_shared', user_id: 'U1', channel_id: 'C1' },
  { type: 'file_public', user_id: 'U1' },
  { type: 'team_join', user: { id: 'U1' } },
  { type: 'channel_created', channel: { id: 'C1', creator: 'U1' } },
])('the user of %j can be ignored', async (event) => {
  expect(await startsOn(event, { channelId: 'C1', options: { userIds: ['U1'] } })).toBe(false);
  expect(await startsOn(event, { channelId: 'C1', options: { userIds: ['U2'] } })).toBe(true);
});

test('an event that names its channel by an object belongs to that channel', async () => {
  const event = { type: 'channel_rename', channel: { id: 'C1', name: 'new' } };
  expect([await startsOn(event, { channelId: 'C1' }), await startsOn(event, { channelId: 'C2' })]).toEqual([
    true,
    false,
  ]);
});

test.for([
  [1, '0'],
  [1.1, 'f'],
])("version %s of Typeform's trigger has a whole answer under %s", async ([version, key]) => {
  const { trigger } = await catalog.find('n8n-nodes-base.typeformTrigger', version);
  const answer = { type: 'text', text: 'Ada', field: { id: 'f' } };
  const body = { form_response: { answers: [answer] } };
  expect(trigger.hook.select({ body }, { simplifyAnswers: false, onlyAnswers: true }, version)).toEqual([
    { [key]: answer },
  ]);
});
