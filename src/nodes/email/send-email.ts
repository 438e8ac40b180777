import { z } from 'zod';
import { checkAttachmentSize } from '../../egress/mail.ts';
import type { Mail } from '../../egress/smtp.ts';
import type { FileStore, Item } from '../../workflow/items.ts';
import { asObject, type JsonObject } from '../../workflow/json.ts';
import { defineNode, type SavedNode } from '../definition.ts';
import { ignored, options, text } from '../fields.ts';
import { fileOf } from '../files.ts';
import { IGNORED_CERTIFICATE, refuseIfSet } from '../http/refusals.ts';
import { addresses } from './addresses.ts';

const parameters = z.object({
  operation: z.enum(['send']).default('send'),
  fromEmail: addresses(),
  toEmail: addresses(),
  subject: text().default(''),
  emailFormat: z.enum(['text', 'html', 'both']).default('html'),
  text: text()
    .default('')
    .meta({ editor: 'multiline', show: { emailFormat: ['text', 'both'] } }),
  html: text()
    .default('')
    .meta({ editor: 'html', show: { emailFormat: ['html', 'both'] } }),
  options: options({
    ccEmail: addresses(),
    bccEmail: addresses(),
    replyTo: addresses(),
    fileAttachments: text().default('').describe('Binary fields to attach, separated by commas.'),
    attachments: text().default('').describe('Binary fields that the HTML can show as cid:<field>.'),
    appendAttribution: ignored(),
    allowUnauthorizedCerts: ignored(),
  }),
});

export const sendEmail = defineNode({
  type: 'n8n-nodes-base.emailSend',
  versions: [1, 2, 2.1],
  title: 'Send Email',
  summary: 'Sends a message for each item through an SMTP server.',
  parameters,
  upgrade,
  actsOutside: true,
  credentials: () => ['smtp'],
  refuse: (saved) => refuseIfSet(saved.parameters, { 'options.allowUnauthorizedCerts': IGNORED_CERTIFICATE }),
  async each({ parameters: { emailFormat, options, ...given }, item, services, signal, credential }) {
    const mail: Mail = {
      from: given.fromEmail,
      to: given.toEmail,
      cc: options.ccEmail,
      bcc: options.bccEmail,
      replyTo: options.replyTo,
      subject: given.subject,
      text: emailFormat === 'html' ? undefined : given.text,
      html: emailFormat === 'text' ? undefined : given.html,
      attachments: await readAttachments(item, options, services.files),
    };
    return { json: await services.sendMail({ credential: await credential('smtp'), mail, signal }) };
  },
});

function upgrade({ parameters: saved, version }: SavedNode): JsonObject {
  if (version >= 2) return version === 2 ? { emailFormat: 'text', ...saved } : saved;
  const { ccEmail = '', bccEmail = '', attachments: fileAttachments = '', ...kept } = saved;
  const options = { ...asObject(saved.options), ccEmail, bccEmail, fileAttachments };
  return { ...kept, emailFormat: 'both', options };
}

async function readAttachments(
  item: Item,
  { attachments, fileAttachments }: { attachments: string; fileAttachments: string },
  files: FileStore,
): Promise<Mail['attachments']> {
  // As in n8n, an item without any file is sent without attachments.
  if (!item.binary) return [];
  const listed = (names: string): string[] => names.split(',').flatMap((name) => name.trim() || []);
  const wanted = [
    ...listed(attachments).map((name) => ({ name, file: fileOf(item, name), cid: name })),
    ...listed(fileAttachments).map((name) => ({ name, file: fileOf(item, name), cid: undefined })),
  ];
  checkAttachmentSize(wanted.map(({ file }) => file));
  return Promise.all(
    wanted.map(async ({ name, file, cid }) => ({
      filename: file.fileName ?? name,
      contentType: file.mimeType,
      content: await files.read(file),
      cid,
    })),
  );
}
