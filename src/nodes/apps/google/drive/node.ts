import { z } from 'zod';
import { flag, ignored, options, text } from '../../../fields.ts';
import { defineApp, type Operation, operation } from '../../executor/index.ts';

import { fileId } from '../api.ts';
import {
  ALL_DRIVES,
  driveApi,
  FILES,
  FOLDER_TYPE,
  fieldsOf,
  filePath,
  parentOf,
  parents,
  placeFields,
  returnedFields,
} from './api.ts';
import { createFromText, download, update, uploadFile } from './content.ts';
import { list, search } from './search.ts';
import { upgradeDrive } from './upgrade.ts';

const copy = operation({
  summary: 'Copies a file.',
  parameters: {
    fileId: fileId(),
    name: text().default(''),
    sameFolder: flag().default(true),
    ...placeFields,
    parents,
    options: options({
      copyRequiresWriterPermission: flag().optional(),
      description: text().optional(),
      fields: returnedFields(),
    }),
  },
  async call({
    parameters: {
      fileId,
      name,
      sameFolder,
      parents,
      options: { fields, ...own },
      ...place
    },
    version,
    call,
  }) {
    const path = filePath(fileId);
    const original = name || version < 3 ? undefined : await call({ path, query: { ...ALL_DRIVES, fields: 'name' } });
    const json = {
      ...own,
      name: original ? `Copy of ${original.name}` : name || undefined,
      parents: parents.length > 0 ? parents : sameFolder ? undefined : [parentOf(place)],
    };
    return {
      json: await call({
        method: 'POST',
        path: `${path}/copy`,
        query: { ...ALL_DRIVES, fields: fieldsOf(fields) },
        json,
      }),
    };
  },
});

const move = operation({
  summary: 'Moves a file to another folder.',
  parameters: { fileId: fileId(), ...placeFields },
  async call({ parameters, call }) {
    const path = filePath(parameters.fileId);
    const { parents = [] } = await call<{ parents?: string[] }>({ path, query: { ...ALL_DRIVES, fields: 'parents' } });
    const addParents = parentOf(parameters);
    const removeParents = parents.filter((parent) => parent !== addParents).join(',') || undefined;
    return {
      json: await call({ method: 'PATCH', path, query: { ...ALL_DRIVES, addParents, removeParents }, json: {} }),
    };
  },
});

const createFolder = operation({
  summary: 'Creates a folder.',
  parameters: {
    name: text().default(''),
    ...placeFields,
    parents,
    options: options({
      simplifyOutput: flag().default(true),
      folderColorRgb: text().optional(),
      fields: returnedFields(),
    }),
  },
  request: ({ name, parents, options, ...place }) => ({
    method: 'POST',
    path: FILES,
    query: { ...ALL_DRIVES, fields: options.simplifyOutput ? fieldsOf(options.fields) : '*' },
    json: {
      name: name || 'Untitled',
      mimeType: FOLDER_TYPE,
      parents: parents.length > 0 ? parents : [parentOf(place)],
      folderColorRgb: options.folderColorRgb || undefined,
    },
  }),
});

const permission = z.object({
  role: z.enum(['reader', 'commenter', 'writer', 'fileOrganizer', 'organizer', 'owner']),
  type: z.enum(['user', 'group', 'domain', 'anyone']),
  emailAddress: text().optional(),
  domain: text().optional(),
  allowFileDiscovery: flag().optional(),
});

export const googleDrive = defineApp({
  type: 'n8n-nodes-base.googleDrive',
  versions: [1, 2, 3],
  summary: 'Uploads, downloads, finds and arranges files.',
  api: driveApi,
  upgrade: upgradeDrive,
  resources: {
    file: {
      upload: uploadFile,
      download,
      createFromText,
      update,
      copy,
      move,
      share: share('file', 'fileId'),
      deleteFile: remove('file', 'fileId'),
      list,
    },
    fileFolder: { search },
    folder: {
      create: createFolder,
      share: share('folder', 'folderNoRootId'),
      deleteFolder: remove('folder', 'folderNoRootId'),
    },
  },
});

function share(noun: string, field: string): Operation {
  const sharing = {
    permissionsUi: z.object({ permissionsValues: permission }),
    options: options({
      emailMessage: text().optional(),
      sendNotificationEmail: flag().optional(),
      transferOwnership: flag().optional(),
      moveToNewOwnersRoot: flag().optional(),
      useDomainAdminAccess: flag().optional(),
      enforceSingleParent: ignored(),
      supportsAllDrives: ignored(),
    }),
  };
  return operation({
    summary: `Gives someone access to a ${noun}.`,
    parameters: { [field]: fileId(), ...sharing },
    request: (given) => ({
      method: 'POST',
      path: `${filePath(idIn(given, field))}/permissions`,
      query: { ...given.options, enforceSingleParent: undefined, ...ALL_DRIVES },
      json: given.permissionsUi.permissionsValues,
    }),
  });
}

function remove(noun: string, field: string): Operation {
  const removing = { options: options({ deletePermanently: flag().default(false) }) };
  return operation({
    summary: `Moves a ${noun} to the bin, or deletes it for good.`,
    parameters: { [field]: fileId(), ...removing },
    request: (given) => ({
      path: filePath(idIn(given, field)),
      query: ALL_DRIVES,
      ...(given.options.deletePermanently ? { method: 'DELETE' } : { method: 'PATCH', json: { trashed: true } }),
    }),
    result: (_, given, { version }) => ({
      [noun === 'file' && version >= 3 ? 'id' : 'fileId']: idIn(given, field),
      success: true,
    }),
  });
}

function idIn(given: object, field: string): string {
  return String(Reflect.get(given, field));
}
