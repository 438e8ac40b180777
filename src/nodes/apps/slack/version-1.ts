import type { Json, JsonObject } from '../../../workflow/json.ts';
import { asObject } from '../../../workflow/json.ts';
import { asObjects, only, without } from '../values.ts';

const STATUS = ['status_emoji', 'status_expiration', 'status_text'];
const ICON = ['icon_emoji', 'icon_url'];
const THREAD = ['thread_ts', 'reply_broadcast'];

export function fromVersion1(parameters: JsonObject): JsonObject {
  const { resource = 'message', operation } = parameters;
  const further = asObject(parameters.additionalFields);
  if (resource === 'message') return messageOf(parameters);
  if (resource === 'channel') {
    const channelVisibility = further.isPrivate ? 'private' : 'public';
    return { options: only(further, ['includeNumMembers']), ...parameters, channelVisibility };
  }
  if (resource !== 'userProfile') return parameters;
  if (operation !== 'update') return { ...parameters, ...further, resource: 'user', operation: 'getProfile' };
  const status = only(further, STATUS);
  const options = {
    ...without(further, STATUS),
    status: { set_status: Object.keys(status).length > 0 ? [status] : [] },
  };
  return { ...parameters, resource: 'user', operation: 'updateProfile', options };
}

function messageOf({
  channel,
  blocksUi,
  blocksJson = '',
  attachmentsJson = '',
  ...parameters
}: JsonObject): JsonObject {
  const given = asObject(parameters.otherOptions);
  const isEphemeral = parameters.operation === 'postEphemeral';
  const blocks = asObjects(asObject(blocksUi).blocksValues).map(blockOf);
  return {
    ...parameters,
    ...(channel !== undefined && { channelId: channel }),
    ...(isEphemeral && { operation: 'post' }),
    ...(parameters.jsonParameters
      ? { blocksUi: blocksJson, attachmentsJson }
      : blocks.length > 0 && { blocksUi: blocks }),
    otherOptions: {
      ...without(given, [...ICON, ...THREAD]),
      botProfile: { imageValues: only(given, ICON) },
      thread_ts: { replyValues: only(given, THREAD) },
      ...(isEphemeral && { ephemeral: { ephemeralValues: { user: parameters.user ?? '' } } }),
    },
  };
}

function blockOf({ type = 'actions', blockId, elementsUi, textUi, fieldsUi, accessoryUi }: JsonObject): JsonObject {
  const block = { type, ...(blockId ? { block_id: blockId } : {}) };
  if (type === 'actions') return { ...block, elements: asObjects(asObject(elementsUi).elementsValues).map(buttonOf) };
  const { textValue } = asObject(textUi);
  const { accessoriesValues } = asObject(accessoryUi);
  const fields = asObjects(asObject(fieldsUi).fieldsValues).map(textOf);
  return {
    ...block,
    ...(textValue ? { text: textOf(asObject(textValue)) } : {}),
    ...(fields.length > 0 && { fields }),
    ...(accessoriesValues ? { accessory: buttonOf(asObject(accessoriesValues)) } : {}),
  };
}

function textOf({ type, text = '', emoji, verbatim = false }: JsonObject): JsonObject {
  return type === 'plainText' ? plain({ text, emoji: emoji ?? false }) : { type: 'mrkdwn', text, verbatim };
}

function plain(value: Json | undefined): JsonObject {
  const { text = '', emoji = false } = asObject(value);
  return { type: 'plain_text', text, emoji };
}

function buttonOf(button: JsonObject): JsonObject {
  const { confirmValue } = asObject(button.confirmUi);
  const { titleUi, textUi, confirmTextUi, denyUi, style } = asObject(confirmValue);
  const confirm = {
    title: plain(asObject(titleUi).titleValue),
    text: plain(asObject(textUi).textValue),
    confirm: plain(asObject(confirmTextUi).confirmValue),
    deny: plain(asObject(denyUi).denyValue),
    ...styleOf(style),
  };
  return {
    type: 'button',
    text: plain(button),
    ...only(button, ['url', 'value']),
    ...(button.actionId ? { action_id: button.actionId } : {}),
    ...styleOf(button.style),
    ...(confirmValue ? { confirm } : {}),
  };
}

function styleOf(style: Json | undefined): JsonObject {
  return style && style !== 'default' ? { style } : {};
}
