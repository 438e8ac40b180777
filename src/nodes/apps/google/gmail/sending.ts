import { escapeUTF8 } from 'entities';
import { NodeError } from '../../../../workflow/errors.ts';
import { addresses } from '../../../email/addresses.ts';
import { flag, options, text } from '../../../fields.ts';
import { type Caller, type Operation, operation } from '../../executor/index.ts';
import { sendAndWait } from '../../send-and-wait.ts';
import { headerOf, type Message, pathOf } from './api.ts';
import { bodyFields, contentOf, type Email, fetchOwnAddress, mailOptions, submit } from './compose.ts';
import { addressesIn } from './parsed.ts';

const THREAD_QUERY = {
  format: 'metadata',
  metadataHeaders: ['From', 'To', 'Reply-To', 'Subject', 'Message-ID', 'References'],
};

const FOLLOWS_REPLY_TO_SINCE = 2.2;

const heading = { sendTo: addresses(), subject: text().default('') };
const replyOptions = { replyToSenderOnly: flag().default(false), replyToRecipientsOnly: flag().default(false) };

export const send = operation({
  summary: 'Sends a message.',
  parameters: { ...heading, ...bodyFields('html'), options: options({ ...mailOptions, ...replyOptions }) },
  async call(context) {
    const { sendTo: to, subject, options } = context.parameters;
    if (`${to}${options.ccList}${options.bccList}`.trim() === '') {
      throw new NodeError('The message has no recipient.', { field: 'sendTo' });
    }
    return { json: await submit(context, 'message', { to, subject, ...contentOf(context.parameters, context.item) }) };
  },
});

export function reply(type: 'html' | 'text'): Operation {
  return operation({
    summary: 'Replies to a message, in its thread.',
    parameters: {
      messageId: text().default(''),
      threadId: text().default('').describe("Without a message's id, the reply is to the last message of this thread."),
      sendTo: addresses().describe('In place of those who took part in the message.'),
      subject: text().default('').describe("In place of the message's own."),
      ...bodyFields(type),
      options: options({ ...mailOptions, ...replyOptions }),
    },
    async call(context) {
      const { messageId, threadId, sendTo, subject, options } = context.parameters;
      const content = contentOf(context.parameters, context.item);
      const original =
        messageId || !threadId
          ? await context.call<Message>({ path: pathOf('messages', messageId), query: THREAD_QUERY })
          : await fetchLastMessage(context, threadId);
      const header = (name: string): string | undefined => headerOf(original.payload, name);
      const replyTo = context.version >= FOLLOWS_REPLY_TO_SINCE ? header('reply-to') : undefined;
      const senders = options.replyToRecipientsOnly ? [] : addressesIn(replyTo ?? header('from'));
      const others = options.replyToSenderOnly ? [] : addressesIn(header('to'));
      const to = sendTo || (await resolveRecipients(context, [...senders, ...others]));
      const email = { ...content, ...inThreadOf(original), to, subject: subject || (header('subject') ?? '') };
      return { json: await submit(context, 'message', email) };
    },
  });
}

export const createDraft = operation({
  summary: 'Saves a draft.',
  parameters: {
    subject: heading.subject,
    ...bodyFields('text'),
    options: options({
      ...mailOptions,
      sendTo: addresses(),
      fromAlias: text().default(''),
      threadId: text().default(''),
    }),
  },
  async call(context) {
    const { subject, options } = context.parameters;
    const email = {
      to: options.sendTo,
      from: options.fromAlias,
      subject,
      ...contentOf(context.parameters, context.item),
    };
    const thread = options.threadId ? inThreadOf(await fetchLastMessage(context, options.threadId)) : {};
    return { json: await submit(context, 'draft', { ...email, ...thread }) };
  },
});

export const ask = sendAndWait({
  summary: 'Sends a message with a link, and waits for the answer that is given there.',
  parameters: heading,
  send(context, { message, link }) {
    const { sendTo: to, subject } = context.parameters;
    const button = link ? `<p><a href="${escapeUTF8(link.url)}">${escapeUTF8(link.label)}</a></p>` : '';
    const html = `<div style="white-space:pre-line">${message}</div>${button}`;
    return submit(context, 'message', { to, subject, html });
  },
});

/** Gmail adds a message to a thread only if the In-Reply-To and References headers also match the thread. */
function inThreadOf({ threadId, payload }: Message): Pick<Email, 'threadId' | 'inReplyTo' | 'references'> {
  const inReplyTo = headerOf(payload, 'message-id');
  const references = `${headerOf(payload, 'references') ?? ''} ${inReplyTo ?? ''}`.replace(/\s+/g, ' ').trim();
  return { threadId, inReplyTo, references };
}

async function fetchLastMessage({ call }: Caller, threadId: string): Promise<Message> {
  const { messages = [] } = await call<{ messages?: Message[] }>({
    path: pathOf('threads', threadId),
    query: THREAD_QUERY,
  });
  return messages.findLast(({ labelIds }) => !labelIds?.includes('DRAFT')) ?? { id: '', threadId };
}

async function resolveRecipients(caller: Caller, people: ReturnType<typeof addressesIn>): Promise<string> {
  const own = (await fetchOwnAddress(caller)).toLowerCase();
  const all = new Map(people.flatMap((person) => (person.address ? [[person.address.toLowerCase(), person]] : [])));
  // The account's own address is dropped unless it is the only recipient.
  if (all.size > 1) all.delete(own);
  const quoted = (name: string): string => (name ? `"${name.replace(/["\\\r\n]/g, '')}" ` : '');
  return Array.from(all.values(), ({ name, address }) => `${quoted(name)}<${address}>`).join(', ');
}
