import { z } from 'zod';
import { asObject, type Json } from '../../../workflow/json.ts';
import { flag, options, text } from '../../fields.ts';
import type { ParametersOf } from '../executor/index.ts';
import { entries, jsonValue, optionalText } from '../values.ts';

const ATTACHMENT_TEXTS =
  'author_icon author_link author_name color fallback footer footer_icon image_url pretext text thumb_url title title_link ts';

const attachment = z.strictObject({
  ...Object.fromEntries(ATTACHMENT_TEXTS.split(' ').map((name) => [name, optionalText()])),
  fields: options({
    item: entries(z.object({ title: optionalText(), value: optionalText(), short: flag().optional() })),
  }),
});

export const contentFields = {
  messageType: z.enum(['text', 'block', 'attachment']).default('text'),
  text: text().default('').meta({ editor: 'multiline' }),
  blocksUi: jsonValue().meta({ editor: 'json', show: { messageType: ['block'] } }),
  attachments: entries(attachment).meta({ show: { messageType: ['attachment'] } }),
  attachmentsJson: jsonValue().meta({ editor: 'json', description: "Attachments in Slack's own form." }),
};

/** What a message shows. Blocks come as a list, or as the Block Kit Builder gives them: inside an object. */
export function contentOf({
  text: shown,
  blocksUi,
  attachments,
  attachmentsJson,
}: ParametersOf<typeof contentFields>): object {
  const listed = attachments.map(({ fields, ...rest }) => ({
    ...rest,
    ...(fields.item.length > 0 && { fields: fields.item }),
  }));
  const blocks: Json | undefined = Array.isArray(blocksUi) ? { blocks: blocksUi } : blocksUi;
  return {
    attachments: attachmentsJson ?? (listed.length > 0 ? listed : undefined),
    ...asObject(blocks),
    ...(shown !== '' && { text: shown }),
  };
}
