import { z } from 'zod';
import { text } from '../../../fields.ts';
import { type ParametersOf, path } from '../../executor/index.ts';
import { names } from '../../values.ts';
import { byPageToken, fileId, GOOGLE_APIS, googleApi } from '../api.ts';

export const driveApi = googleApi({
  name: 'Google Drive',
  baseUrl: GOOGLE_APIS,
  credentials: { oAuth2: 'googleDriveOAuth2Api', serviceAccount: 'googleApi' },
  scopes: ['drive'],
  paging: byPageToken('pageSize', 1000),
});

export const FILES = '/drive/v3/files';
export const FOLDER_TYPE = 'application/vnd.google-apps.folder';
/** Without these, files in shared drives are not found. */
export const ALL_DRIVES = { supportsAllDrives: true };
export const LIST_ALL_DRIVES = { ...ALL_DRIVES, includeItemsFromAllDrives: true };

export const placeFields = { driveId: fileId(), folderId: fileId() };

export const parents = names().default([]).describe('In place of `folderId`.');
export const returnedFields = (): z.ZodType<string[]> =>
  names().default([]).describe('The fields of a file to give, or `*`.');

export function filePath(id: string): string {
  return path`/drive/v3/files/${id}`;
}

export function sharedDriveOf({ driveId }: { driveId: string }): string | undefined {
  return driveId === '' || driveId === 'My Drive' ? undefined : driveId;
}

/** The id of a shared drive is also that of its top folder. */
export function parentOf(place: ParametersOf<typeof placeFields>): string {
  return place.folderId === '' || place.folderId === 'root' ? (sharedDriveOf(place) ?? 'root') : place.folderId;
}

export function fieldsOf(wanted: string[]): string | undefined {
  return wanted.includes('*') ? '*' : wanted.join(',') || undefined;
}

/** Quotes and escapes a value for a Drive query, so that the value cannot add terms. */
export function quoted(value: string): string {
  return `'${value.replace(/['\\]/g, '\\$&')}'`;
}

/** n8n's list of keys and values, as an object. */
export function pairs(list: string): z.ZodType<Record<string, string> | undefined> {
  const pair = z.object({ key: text().default(''), value: text().default('') });
  return z
    .object({ [list]: z.array(pair).default([]) })
    .transform((given) => Object.fromEntries((given[list] ?? []).map(({ key, value }) => [key, value])))
    .optional();
}
