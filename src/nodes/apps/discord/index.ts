import { parseHttpUrl } from '../../../egress/guard.ts';
import { asObject } from '../../../workflow/json.ts';
import { flag, number, options, text } from '../../fields.ts';
import { defineApp, operation } from '../executor/index.ts';
import { jsonValue, optionalText, succeeded } from '../values.ts';
import { discordApi, WAIT_FOR_SAVE } from './api.ts';
import { messageOperations } from './messages.ts';
import { channelOperations, memberOperations } from './servers.ts';

const type = 'n8n-nodes-base.discord';

const current = defineApp({
  type,
  versions: [2],
  summary: 'Sends messages to Discord as a bot or through a webhook, and manages channels and members.',
  api: discordApi,
  upgrade: ({ parameters }) =>
    parameters.authentication === 'webhook'
      ? { ...parameters, resource: 'message', operation: 'sendLegacy' }
      : parameters,
  refuse: ({ parameters: { operation: name, authentication } }) =>
    name === 'sendLegacy' && authentication !== 'webhook'
      ? [{ field: 'operation', message: 'it needs the authentication "webhook". A bot uses "send".' }]
      : [],
  resources: { channel: channelOperations, message: messageOperations, member: memberOperations },
});

const send = operation({
  summary: 'Sends a message through a webhook.',
  parameters: {
    webhookUri: text(),
    text: text().default('').meta({ editor: 'multiline' }),
    options: options({
      allowedMentions: jsonValue(),
      attachments: jsonValue(),
      components: jsonValue(),
      embeds: jsonValue(),
      payloadJson: jsonValue(),
      avatarUrl: optionalText(),
      username: optionalText(),
      flags: number().optional(),
      tts: flag().optional(),
    }),
  },
  request({ webhookUri, text: content, options: { allowedMentions, avatarUrl, payloadJson, ...rest } }) {
    const json = {
      content,
      ...rest,
      allowed_mentions: allowedMentions,
      avatar_url: avatarUrl,
      ...asObject(payloadJson),
    };
    // Discord drops the components of an ordinary webhook unless it is asked for them.
    const query = { ...WAIT_FOR_SAVE, with_components: json.components ? true : undefined };
    return { method: 'POST', path: parseHttpUrl(webhookUri.trim()).href, query, json };
  },
  result: succeeded,
});

/** Version 1 holds its URL in a parameter and has no credential, so it cannot be upgraded to version 2. */
const first = defineApp({
  type,
  versions: [1],
  summary: "Sends a message to a Discord webhook whose URL is in the node's parameters.",
  api: { ...discordApi, credentials: {} },
  resources: { message: { send } },
});

export const discord = [current, first];
