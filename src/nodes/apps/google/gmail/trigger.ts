import { z } from 'zod';
import { flag, number, options } from '../../../fields.ts';
import { definePoller } from '../../../polling/trigger.ts';
import { pollWindow, type Window } from '../../../polling/window.ts';
import { authenticationOf, createCaller, credentialsOf } from '../../executor/index.ts';
import { gmailApi, MAILBOX } from './api.ts';
import { MessageReader, readingFields } from './reader.ts';
import { searchFields, searchQuery } from './search.ts';

/** Each message costs one call, and all the calls must fit in one poll. */
const MAX_MESSAGES = 100;

export const gmailTrigger = definePoller({
  type: 'n8n-nodes-base.gmailTrigger',
  versions: [1, 1.1, 1.2, 1.3, 1.4],
  title: 'Gmail Trigger',
  summary: 'Starts the workflow with the messages that have arrived.',
  parameters: {
    ...authenticationOf(gmailApi),
    simple: flag().default(true),
    maxResults: number(z.int().min(1))
      .default(10)
      .describe(`How many one poll gives, up to ${MAX_MESSAGES}. The rest follow.`),
    filters: options({ ...searchFields, includeDrafts: flag().default(false) }),
    options: options(readingFields),
  },
  upgrade: ({ parameters, version }) => (version < 1.4 ? { ...parameters, maxResults: MAX_MESSAGES } : parameters),
  credentials: ({ parameters }) => credentialsOf(gmailApi, parameters),
  // A constant, so a changed search keeps the cursor and returns no message twice.
  watched: () => 'the mailbox',
  async poll(context, state: Window | undefined) {
    const { parameters } = context;
    const { filters } = parameters;
    const caller = await createCaller(gmailApi, context);
    const reader = new MessageReader(caller, context.services.files);
    const wantsSent = filters.labelIds.includes('SENT') || /\b(?:(?:in|is|label):sent|from:me)\b/i.test(filters.q);
    const received = [
      '-in:scheduled',
      ...(filters.includeDrafts ? [] : ['-in:drafts']),
      ...(wantsSent ? [] : ['(in:inbox OR -in:sent)']),
    ];
    return pollWindow(context, state, {
      async list(from) {
        const query = searchQuery(filters, [...received, `after:${Math.floor(from / 1000)}`]);
        return (
          await caller.list<{ id: string }>({ path: `${MAILBOX}/messages`, query }, { at: 'messages' })
        ).reverse();
      },
      identify: ({ id }) => id,
      read: ({ id }) => reader.read({ id, listed: true }, parameters),
      limit: Math.min(parameters.maxResults, MAX_MESSAGES),
    });
  },
});
