import { z } from 'zod';
import type { FileRef, FileStore, Item } from '../../../../workflow/items.ts';
import type { JsonObject } from '../../../../workflow/json.ts';
import { flag, text } from '../../../fields.ts';
import type { Caller, ParametersOf } from '../../executor/index.ts';
import { MAILBOX, type Message, pathOf } from './api.ts';
import { saveAttachment } from './attachments.ts';
import { attachmentsOf, parseMessage } from './parsed.ts';

export const readingFields = {
  downloadAttachments: flag().default(false),
  dataPropertyAttachmentsPrefixName: text().default('attachment_'),
  format: z
    .enum(['resolved', 'full', 'metadata', 'minimal', 'raw', 'ids'])
    .default('resolved')
    .describe("Any but `resolved` gives Gmail's own format of that name."),
};

export const SIMPLE_QUERY = { format: 'metadata', metadataHeaders: ['From', 'To', 'Cc', 'Bcc', 'Subject'] };

type Label = { id: string; name: string };

/** Makes items of messages. */
export class MessageReader {
  readonly #caller: Caller;
  readonly #files: FileStore;
  #labels: Label[] | undefined;

  constructor(caller: Caller, files: FileStore) {
    this.#caller = caller;
    this.#files = files;
  }

  /** Gives nothing for a listed message that has been deleted since. */
  async read(
    {
      id,
      collection = 'messages',
      listed = false,
    }: { id: string; collection?: 'messages' | 'drafts'; listed?: boolean },
    { simple = false, options }: { simple?: boolean; options: ParametersOf<typeof readingFields> },
  ): Promise<{ item: Item; time: number } | undefined> {
    const { format } = options;
    const query = simple ? SIMPLE_QUERY : { format: { resolved: 'full', ids: 'minimal' }[format as string] ?? format };
    const found = await this.#caller.call<JsonObject>({
      path: pathOf(collection, id),
      query,
      tolerate: listed ? [404] : [],
    });
    if (found.id === undefined) return undefined;
    const message = (collection === 'drafts' ? found.message : found) as Message;
    const time = Number(message.internalDate);
    if (simple) return { item: { json: await this.simplify(message) }, time };
    if (format !== 'resolved') return { item: { json: found }, time };
    const json = {
      ...(await parseMessage(this.#caller, message)),
      ...(collection === 'drafts' && { id, messageId: message.id }),
    };
    const binary: Record<string, FileRef> = {};
    for (const [index, part] of (options.downloadAttachments ? attachmentsOf(message) : []).entries()) {
      binary[options.dataPropertyAttachmentsPrefixName + index] = await saveAttachment(
        this.#caller,
        this.#files,
        message.id,
        part,
      );
    }
    return { item: { json, ...(Object.keys(binary).length > 0 && { binary }) }, time };
  }

  /** The headers become fields, and the labels get their names. */
  async simplify({ labelIds = [], ...own }: Message): Promise<JsonObject> {
    this.#labels ??= await this.#caller.call({ path: `${MAILBOX}/labels` }, (body) =>
      ((body as { labels?: Label[] }).labels ?? []).map(({ id, name }) => ({ id, name })),
    );
    const { headers = [], ...rest } = own.payload ?? {};
    return {
      ...own,
      payload: rest as JsonObject,
      labels: this.#labels.filter(({ id }) => labelIds.includes(id)),
      ...Object.fromEntries(headers.map(({ name, value }) => [name, value])),
    };
  }
}
