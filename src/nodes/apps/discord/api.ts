import type { JsonObject } from '../../../workflow/json.ts';
import type { Api, Paging } from '../executor/index.ts';
import { asObjects, idOrLink } from '../values.ts';

export const discordApi: Api = {
  name: 'Discord',
  credentials: { botToken: 'discordBotApi', oAuth2: 'discordOAuth2Api', webhook: 'discordWebhookApi' },
  baseUrl: ({ webhookUri, baseUrl }) => String(webhookUri || baseUrl || 'https://discord.com/api/v10'),
  // Discord's edge rejects other user agents.
  headers: { 'user-agent': 'DiscordBot (Weir, 1)' },
  fault({ message, errors, retry_after: seconds }, { status }) {
    if (status < 400 || typeof message !== 'string') return undefined;
    return {
      message: errors ? `${message} ${JSON.stringify(errors)}` : message,
      ...(typeof seconds === 'number' && { throttled: { ms: Math.ceil(seconds * 1000) } }),
    };
  },
};

/** The id of a page's last entry is the cursor for the next page. A page that is not full is the last. */
export function byLastId(cursorName: string, max: number, idOf: (entry: JsonObject) => unknown): Paging {
  return {
    request: (first, { cursor, wanted }) => ({
      ...first,
      query: { ...first.query, limit: Math.min(wanted, max), ...(cursor && { [cursorName]: cursor }) },
    }),
    next(body) {
      const last = asObjects(body)[max - 1];
      return last && idOf(last);
    },
  };
}

export const guildId = idOrLink(/\/channels\/(\d+)/);
export const channelId = idOrLink(/\/channels\/[^/]+\/(\d+)/);

/** Without `wait`, a Discord webhook answers before it has saved the message, and does not report a failed save. */
export const WAIT_FOR_SAVE = { wait: true };
