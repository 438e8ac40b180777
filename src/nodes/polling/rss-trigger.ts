import type { JsonObject } from '../../workflow/json.ts';
import { text } from '../fields.ts';
import { readFeed } from '../http/rss-read.ts';
import { definePoller } from './trigger.ts';
import { pollWindow, type Window } from './window.ts';

const identify = ({ guid, id, link, title, content }: JsonObject): unknown => guid || id || link || [title, content];
const timeOf = ({ isoDate }: JsonObject): number => Date.parse(String(isoDate));

export const rssTrigger = definePoller({
  type: 'n8n-nodes-base.rssFeedReadTrigger',
  versions: [1],
  title: 'RSS Feed Trigger',
  summary: 'Starts the workflow with the entries that are new in a feed.',
  parameters: { feedUrl: text() },
  watched: ({ feedUrl }) => feedUrl,
  async poll(context, state: Window | undefined) {
    const from = state?.from ?? context.since;
    const entries = await readFeed(context, context.parameters.feedUrl);
    // A feed often lists an entry long after its date, so the window's start stays fixed and entries are de-duplicated
    // by id.
    const { items, state: next } = await pollWindow(context, state, {
      list: async () => entries.filter((entry) => !(timeOf(entry) < from)).reverse(),
      identify,
      // An undated entry that is present at the first poll counts as old.
      read: async (json) => (state || timeOf(json) >= from ? { item: { json }, time: timeOf(json) } : undefined),
      limit: entries.length,
    });
    return { items, state: { ...next, from } };
  },
});
