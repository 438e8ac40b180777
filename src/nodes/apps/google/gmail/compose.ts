import { Readable } from 'node:stream';
import { z } from 'zod';
import { checkAttachmentSize, withSafeHeaders } from '../../../../egress/mail.ts';
import { readLargeChunks, streamOf } from '../../../../formats/streams.ts';
import { NodeError } from '../../../../workflow/errors.ts';
import type { FileRef, Item } from '../../../../workflow/items.ts';
import type { JsonObject } from '../../../../workflow/json.ts';
import type { BaseContext } from '../../../definition.ts';
import { addresses } from '../../../email/addresses.ts';
import { ignored, text } from '../../../fields.ts';
import { fileOf } from '../../../files.ts';
import type { Caller, ParametersOf } from '../../executor/index.ts';
import { names } from '../../values.ts';
import { upload } from '../upload.ts';
import { MAILBOX } from './api.ts';
import { addressesIn } from './parsed.ts';

export const bodyFields = (type: 'html' | 'text') => ({
  emailType: z.enum(['html', 'text']).default(type),
  message: text().default('').meta({ editor: 'multiline' }),
  htmlMessage: text().optional().describe('HTML that goes along with a message of type `text`.'),
});

export const mailOptions = {
  ccList: addresses(),
  bccList: addresses(),
  replyTo: addresses(),
  senderName: text().default(''),
  attachmentsUi: z
    .object({ attachmentsBinary: z.array(z.object({ property: names().default(['data']) })).default([]) })
    .prefault({})
    .describe('Binary fields to attach.'),
  appendAttribution: ignored(),
};

export interface Email {
  to: string;
  subject: string;
  from?: string;
  cc?: string;
  bcc?: string;
  replyTo?: string;
  senderName?: string;
  text?: string;
  html?: string;
  files?: FileRef[];
  threadId?: string;
  inReplyTo?: string;
  references?: string;
}

type SendContext = Caller & Pick<BaseContext<unknown>, 'services' | 'step'>;
type Written = ParametersOf<ReturnType<typeof bodyFields>> & { options: ParametersOf<typeof mailOptions> };

export function contentOf(
  { emailType, message, htmlMessage, options }: Written,
  item: Item,
): Omit<Email, 'to' | 'subject'> {
  const { ccList: cc, bccList: bcc, replyTo, senderName, attachmentsUi } = options;
  const files = attachmentsUi.attachmentsBinary.flatMap(({ property }) => property.map((name) => fileOf(item, name)));
  return {
    cc,
    bcc,
    replyTo,
    senderName,
    files,
    ...(emailType === 'html' ? { html: message } : { text: message, html: htmlMessage }),
  };
}

export async function fetchOwnAddress({ call }: Caller): Promise<string> {
  return (await call<{ emailAddress: string }>({ path: `${MAILBOX}/profile` })).emailAddress;
}

/** Sends an email, or saves it as a draft. An email with attachments is streamed, and never held whole in memory. */
export async function submit(context: SendContext, as: 'message' | 'draft', email: Email): Promise<JsonObject> {
  const { files = [], threadId, senderName, from: alias, text, html, ...headers } = email;
  checkAttachmentSize(files);
  const safe = withSafeHeaders({ ...headers, from: alias });
  checkAddresses(email);
  const store = context.services.files;
  const { default: MailComposer } = await import('nodemailer/lib/mail-composer');
  const from = senderName ? { name: senderName, address: alias || (await fetchOwnAddress(context)) } : alias;
  const attachments = files.map((file) => ({
    filename: file.fileName ?? 'attachment',
    contentType: file.mimeType,
    content: Readable.from(
      (async function* () {
        yield* readLargeChunks(await store.stream(file));
      })(),
      { objectMode: false },
    ),
  }));
  const mime = new MailComposer({
    ...safe,
    from,
    text,
    html,
    attachments,
    disableFileAccess: true,
    disableUrlAccess: true,
  }).compile();
  // Gmail reads the blind recipients from the Bcc header, and then removes the header.
  mime.keepBcc = true;
  const request = (message: object) => ({
    method: 'POST',
    path: `${MAILBOX}/${as === 'draft' ? 'drafts' : 'messages/send'}`,
    json: as === 'draft' ? { message } : message,
  });
  if (files.length === 0) return context.call(request({ threadId, raw: (await mime.build()).toString('base64url') }));
  const file = await context.step('compose', () =>
    store.write(streamOf(mime.createReadStream()), { mimeType: 'message/rfc822' }),
  );
  return upload(context, request({ threadId }), { file });
}

/** MailComposer would silently drop a recipient that has no address. */
function checkAddresses({ to, cc, bcc, replyTo }: Email): void {
  const broken = [to, cc, bcc, replyTo]
    .flatMap((listed) => addressesIn(listed))
    .find(({ address }) => !address.includes('@'));
  if (!broken) return;
  throw new NodeError(`"${broken.address || broken.name}" is no email address.`, {
    description: 'Separate addresses with commas, and put a name that holds one in quotes.',
  });
}
