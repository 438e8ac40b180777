import { z } from 'zod';
import type { JsonObject } from '../../../../workflow/json.ts';
import { options, text } from '../../../fields.ts';
import { definePoller } from '../../../polling/trigger.ts';
import { pollWindow, type Window } from '../../../polling/window.ts';
import { authenticationOf, type Caller, createCaller, credentialsOf, type ParametersOf } from '../../executor/index.ts';
import { fileId } from '../api.ts';
import { ALL_DRIVES, driveApi, FILES, FOLDER_TYPE, filePath, LIST_ALL_DRIVES, quoted } from './api.ts';
import { allOf } from './search.ts';

const parameters = {
  ...authenticationOf(driveApi),
  triggerOn: z.enum(['specificFolder', 'specificFile', 'anyFileFolder']),
  fileToWatch: fileId().meta({ show: { triggerOn: ['specificFile'] } }),
  folderToWatch: fileId().meta({ show: { triggerOn: ['specificFolder'] } }),
  driveToWatch: text()
    .default('root')
    .meta({ show: { triggerOn: ['anyFileFolder'] } }),
  event: z
    .enum(['fileCreated', 'fileUpdated', 'folderCreated', 'folderUpdated', 'watchFolderUpdated'])
    .default('fileCreated'),
  options: options({ fileType: text().default('all') }),
};

type Given = ParametersOf<typeof parameters>;

/** Uploaded media keep their own MIME types and never have these Google types, so they are matched by prefix. */
const MEDIA = new Map([
  ['application/vnd.google-apps.photo', 'image/'],
  ['application/vnd.google-apps.audio', 'audio/'],
  ['application/vnd.google-apps.video', 'video/'],
]);

export const googleDriveTrigger = definePoller({
  type: 'n8n-nodes-base.googleDriveTrigger',
  versions: [1],
  title: 'Google Drive Trigger',
  summary: 'Starts the workflow with the files or folders that were created or changed.',
  parameters,
  credentials: (saved) => credentialsOf(driveApi, saved.parameters),
  watched: ({ triggerOn, fileToWatch, folderToWatch, driveToWatch, event }) => [
    triggerOn,
    fileToWatch,
    folderToWatch,
    driveToWatch,
    event,
  ],
  async poll(context, state: Window | undefined) {
    const given = context.parameters;
    const caller = await createCaller(driveApi, context);
    const field =
      given.triggerOn !== 'specificFile' && given.event.endsWith('Created') ? 'createdTime' : 'modifiedTime';
    const timeOf = (file: JsonObject): number => Date.parse(String(file[field]));
    const one = {
      specificFile: given.fileToWatch,
      specificFolder: given.event === 'watchFolderUpdated' ? given.folderToWatch : undefined,
      anyFileFolder: undefined,
    }[given.triggerOn];
    return pollWindow(context, state, {
      async list(from) {
        if (one === undefined) return listSince(caller, given, field, from);
        const file = await caller.call({ path: filePath(one), query: { ...ALL_DRIVES, fields: '*' } });
        return timeOf(file) >= from ? [file] : [];
      },
      identify: (file) => [file.id, file[field]],
      read: async (json) => ({ item: { json }, time: timeOf(json) }),
    });
  },
});

function listSince({ list }: Caller, given: Given, field: string, from: number): Promise<JsonObject[]> {
  const { triggerOn, folderToWatch, driveToWatch: driveId, event, options } = given;
  const media = MEDIA.get(options.fileType);
  const ofFiles = event.startsWith('file');
  const q = allOf([
    'trashed = false',
    triggerOn === 'specificFolder' && `${quoted(folderToWatch)} in parents`,
    `mimeType ${ofFiles ? '!=' : '='} ${quoted(FOLDER_TYPE)}`,
    ofFiles &&
      options.fileType !== 'all' &&
      `mimeType ${media ? 'contains' : '='} ${quoted(media ?? options.fileType)}`,
    `${field} >= ${quoted(new Date(from).toISOString())}`,
  ]);
  const where =
    triggerOn === 'specificFolder' ? { corpora: 'allDrives' } : driveId === 'root' ? {} : { corpora: 'drive', driveId };
  const query = { ...LIST_ALL_DRIVES, ...where, q, orderBy: field, fields: 'nextPageToken,files(*)' };
  return list({ path: FILES, query }, { at: 'files' });
}
