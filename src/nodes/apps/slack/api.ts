import { DateTime } from 'luxon';
import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import { asObject, isObject, type Json, type JsonObject } from '../../../workflow/json.ts';
import { text } from '../../fields.ts';
import type { Fields } from '../../http/query.ts';
import { type Api, type ApiRequest, byCursor, type Paging } from '../executor/index.ts';
import { idOrLink } from '../values.ts';

const ERROR_HINTS = new Map<Json | undefined, string>([
  ['not_in_channel', 'Invite the app to the channel.'],
  ['channel_not_found', "Check the channel's id, and invite the app if it is private."],
  ['invalid_auth', 'Check the credential.'],
  ['not_allowed_token_type', "This operation needs a user's token, not a bot's."],
]);

export const slackApi: Api = {
  name: 'Slack',
  credentials: { accessToken: 'slackApi', oAuth2: 'slackOAuth2Api' },
  baseUrl: 'https://slack.com/api',
  paging: byCursor({ next: 'response_metadata.next_cursor', cursor: 'cursor', size: 'limit', max: 200 }),
  fault({ ok, error = 'no reason given', needed, response_metadata: about }) {
    if (ok !== false) return undefined;
    const { messages } = asObject(about);
    return {
      message: [error, ...(Array.isArray(messages) ? messages : [])].join(' '),
      description: needed ? `Give the app the scope ${needed}.` : ERROR_HINTS.get(error),
      ...(error === 'ratelimited' && { throttled: true }),
    };
  },
};

/** The older list methods page by number, so every page must have the same size. `at` finds the paging fields. */
export function byPageNumber(at: (body: JsonObject) => Json | undefined): Paging {
  return {
    request: (first, { cursor = '1' }) => ({ ...first, query: { ...first.query, count: 100, page: cursor } }),
    next(body) {
      const { page, pages } = asObject(at(asObject(body)));
      return Number(page) < Number(pages) ? Number(page) + 1 : undefined;
    },
  };
}

export const read = (method: string, query: Fields = {}): ApiRequest => ({ path: `/${method}`, query });

export const write = (method: string, json: object): ApiRequest => ({
  method: 'POST',
  path: `/${method}`,
  headers: { 'content-type': 'application/json; charset=utf-8' },
  json,
});

export const channelField = idOrLink(/\/([CDG][A-Z\d]{5,})(?:[/?#]|$)/);

export const userField = z.preprocess(
  (value) => (isObject(value) && value.mode === 'username' ? `@${String(value.value).replace(/^@/, '')}` : value),
  idOrLink(/\/([UW][A-Z\d]{5,})/),
);

/** A message's id has six decimals, and loses its last zeros where n8n keeps it as a number. */
export const timestampField = z.preprocess((value) => (typeof value === 'number' ? value.toFixed(6) : value), text());

/** Slack takes times in Unix seconds. A date without an offset is in the workflow's time zone. */
export function secondsOf(time: string | undefined, zone: string): number | string | undefined {
  if (time === undefined || /^\d+(?:\.\d+)?$/.test(time)) return time;
  const parsed = DateTime.fromISO(time.trim().replace(' ', 'T'), { zone });
  if (parsed.isValid) return parsed.toUnixInteger();
  throw new NodeError(`expected a date and time, got ${JSON.stringify(time)}.`, {
    description: 'Write it like 2030-01-31T09:00:00.',
  });
}
