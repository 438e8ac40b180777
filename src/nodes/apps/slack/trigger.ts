import type { Item } from '../../../workflow/items.ts';
import type { Json, JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { flag, options } from '../../fields.ts';
import { type Caller, createCaller } from '../executor/index.ts';
import { defineHookTrigger } from '../hooks/trigger.ts';
import { named } from '../named-file.ts';
import { asObjects, names } from '../values.ts';
import { channelField, read, slackApi } from './api.ts';

/** Workspace-wide events, to which the channel filter does not apply. */
const WORKSPACE_EVENTS = new Set<Json | undefined>(['channel_created', 'team_join', 'file_public', 'app_home_opened']);
const FILE_HOST = 'https://files.slack.com';

const api = { ...slackApi, credentials: { accessToken: 'slackApi' } };
// Depending on the event type, a channel or user is given as an id or as an object with an id.
const idOf = (named: Json | undefined): Json | undefined => asObject(named).id ?? named;
const channelOf = (event: JsonObject): Json | undefined =>
  idOf(event.channel ?? asObject(event.item).channel ?? event.channel_id);
const userOf = ({ user, user_id, message, channel }: JsonObject): Json | undefined =>
  idOf(user ?? user_id ?? asObject(message).user ?? asObject(channel).creator);

export const slackTrigger = defineHookTrigger({
  type: 'n8n-nodes-base.slackTrigger',
  versions: [1],
  summary: "Starts on an event of a Slack app. Enter the node's URL in the app's Event Subscriptions.",
  api,
  parameters: {
    trigger: names().default([]).describe('Such as message, app_mention or reaction_added, or any_event.'),
    watchWorkspace: flag().default(false),
    channelId: channelField.default('').meta({ show: { watchWorkspace: [false] } }),
    downloadFiles: flag().default(false),
    options: options({
      resolveIds: flag().default(false),
      userIds: names().default([]).describe('Users whose events to ignore.'),
      reactionEmojis: names().default([]),
    }),
  },
  hook: {
    scheme: 'slack',
    secretField: () => 'signatureSecret',
    select({ body }, { trigger, watchWorkspace, channelId, options: { userIds, reactionEmojis } }) {
      const event = asObject(body.event);
      const emojis = reactionEmojis.map((name) => name.replace(/^:|:$/g, ''));
      const isWanted =
        event.type !== undefined &&
        trigger.some((kind) => kind === 'any_event' || kind === event.type || kind === event.subtype) &&
        (watchWorkspace || WORKSPACE_EVENTS.has(event.type) || channelOf(event) === channelId) &&
        !userIds.includes(String(userOf(event))) &&
        (event.type !== 'reaction_added' || emojis.length === 0 || emojis.includes(String(event.reaction)));
      return isWanted ? [event] : [];
    },
  },
  // Slack waits only three seconds for a response, so these calls are made after the response is sent.
  actsOutside: ({ parameters }) => Boolean(parameters.downloadFiles || asObject(parameters.options).resolveIds),
  async each(context) {
    const { item, parameters } = context;
    if (!parameters.options.resolveIds && !parameters.downloadFiles) return item;
    const caller = await createCaller(api, context);
    const json = parameters.options.resolveIds ? { ...item.json, ...(await fetchNames(item.json, caller)) } : item.json;
    const binary: Item['binary'] = {};
    for (const [index, { url_private_download: url, name, mimetype }] of asObjects(
      parameters.downloadFiles ? json.files : [],
    ).entries()) {
      // A file that is hosted by another service has no download URL.
      if (typeof url !== 'string') continue;
      const file = await caller.download({ baseUrl: FILE_HOST, path: url });
      binary[`file_${index}`] = named(file, { fileName: String(name), mimeType: String(mimetype ?? '') });
    }
    return Object.keys(binary).length > 0 ? { json, binary } : { json };
  },
});

async function fetchNames(event: JsonObject, { call }: Caller): Promise<JsonObject> {
  const resolved: JsonObject = {};
  for (const [field, user] of Object.entries({ user: userOf(event), item_user: event.item_user })) {
    if (user) resolved[`${field}_resolved`] = asObject((await call(read('users.info', { user }))).user).name ?? null;
  }
  const channel = channelOf(event);
  if (typeof channel !== 'string') return resolved;
  return {
    ...resolved,
    channel_resolved: asObject((await call(read('conversations.info', { channel }))).channel).name ?? null,
  };
}
