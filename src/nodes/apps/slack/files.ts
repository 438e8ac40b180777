import { Buffer } from 'node:buffer';
import { asObject } from '../../../workflow/json.ts';
import { flag, options, text } from '../../fields.ts';
import { fileOf } from '../../files.ts';
import { limited, operation, toItems } from '../executor/index.ts';
import { fileSource } from '../file-source.ts';
import { asObjects, names, optionalText } from '../values.ts';
import { byPageNumber, read, secondsOf, timestampField, write } from './api.ts';

const upload = operation({
  summary: 'Uploads a file, and shares it in channels.',
  parameters: {
    ...fileSource(true),
    fileContent: text()
      .default('')
      .meta({ show: { binaryData: [false] } }),
    options: options({
      channelId: names().default([]),
      channelIds: names().default([]),
      fileName: optionalText(),
      initialComment: optionalText(),
      threadTs: timestampField.default(''),
      title: optionalText(),
    }),
  },
  // Slack has retired the single call that the older versions of the node made.
  async call({ parameters, item, call }) {
    const { binaryData, binaryPropertyName, fileContent, options: given } = parameters;
    const file = binaryData ? fileOf(item, binaryPropertyName) : undefined;
    const filename = given.fileName ?? file?.fileName ?? `file.${file?.fileExtension ?? 'txt'}`;
    const length = file?.bytes ?? Buffer.byteLength(fileContent);
    const { upload_url: url, file_id: id } = await call(read('files.getUploadURLExternal', { filename, length }));
    const headers = { 'content-type': 'application/octet-stream' };
    await call({
      method: 'POST',
      path: String(url),
      headers,
      body: file ? { file } : { raw: fileContent },
      answersText: true,
    });
    const channels = [...given.channelId, ...given.channelIds];
    const { files } = await call(
      write('files.completeUploadExternal', {
        files: [{ id, title: given.title ?? filename }],
        ...(channels.length > 1 ? { channels: channels.join() } : { channel_id: channels[0] }),
        initial_comment: given.initialComment,
        thread_ts: given.threadTs || undefined,
      }),
    );
    return toItems(asObjects(files));
  },
});

export const fileOperations = {
  upload,
  get: operation({
    summary: 'Reads what Slack knows of a file.',
    parameters: { fileId: text() },
    request: ({ fileId }) => read('files.info', { file: fileId }),
    result: ({ file }) => asObject(file),
  }),
  getAll: operation({
    summary: 'Lists files.',
    parameters: {
      ...limited(),
      filters: options({
        channelId: optionalText(),
        userId: optionalText(),
        showFilesHidden: flag().optional(),
        tsFrom: optionalText(),
        tsTo: optionalText(),
        types: names().optional(),
      }),
    },
    request: ({ filters }, { scope }) =>
      read('files.list', {
        channel: filters.channelId,
        user: filters.userId,
        show_files_hidden_by_limit: filters.showFilesHidden,
        ts_from: secondsOf(filters.tsFrom, scope.execution.timezone),
        ts_to: secondsOf(filters.tsTo, scope.execution.timezone),
        types: filters.types?.join(),
      }),
    list: 'files',
    paging: byPageNumber(({ paging }) => paging),
  }),
};
