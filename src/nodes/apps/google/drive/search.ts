import { z } from 'zod';
import { flag, options, text } from '../../../fields.ts';
import { limited, operation } from '../../executor/index.ts';
import { names } from '../../values.ts';
import {
  FILES,
  FOLDER_TYPE,
  fieldsOf,
  LIST_ALL_DRIVES,
  placeFields,
  quoted,
  returnedFields,
  sharedDriveOf,
} from './api.ts';

const NAME_TESTS = { contains: 'contains', is: '=', isNot: '!=' };

export const search = operation({
  summary: 'Finds files and folders by name, or with a query in the language of Drive.',
  parameters: {
    searchMethod: z.enum(['name', 'query']).default('name'),
    queryString: text().default(''),
    ...limited(),
    filter: options({
      ...placeFields,
      whatToSearch: z.enum(['all', 'files', 'folders']).default('all'),
      fileTypes: names().default([]),
      includeTrashed: flag().default(false).describe('A search without any filter includes the bin.'),
    }),
    options: options({ fields: returnedFields() }),
  },
  request({ searchMethod, queryString, filter, options }) {
    const { folderId, whatToSearch, fileTypes } = filter;
    const driveId = sharedDriveOf(filter);
    const types = whatToSearch === 'folders' ? [FOLDER_TYPE] : fileTypes.includes('*') ? [] : fileTypes;
    const q = allOf([
      queryString && (searchMethod === 'name' ? `name contains ${quoted(queryString)}` : `(${queryString})`),
      folderId && folderId !== 'root' && `${quoted(folderId)} in parents`,
      whatToSearch === 'files' && `mimeType != ${quoted(FOLDER_TYPE)}`,
      anyOf(types.map((type) => `mimeType = ${quoted(type)}`)),
      !filter.includeTrashed && 'trashed = false',
    ]);
    const where = driveId ? { corpora: 'drive', driveId } : { corpora: filter.driveId ? 'user' : 'allDrives' };
    return { path: FILES, query: { ...LIST_ALL_DRIVES, ...where, q, fields: listedFields(options.fields) } };
  },
  list: 'files',
});

const byName = z.object({
  operation: z.enum(['contains', 'is', 'isNot']).default('contains'),
  value: text().default(''),
});
const byType = z.object({
  mimeType: text().default('application/vnd.google-apps.file'),
  customMimeType: text().default(''),
});

export const list = operation({
  summary: 'Finds files, as versions 1 and 2 do.',
  parameters: {
    useQueryString: flag().default(false),
    queryString: text()
      .default('')
      .meta({ show: { useQueryString: [true] } }),
    queryFilters: z.object({ name: z.array(byName).default([]), mimeType: z.array(byType).default([]) }).prefault({}),
    ...limited(),
    options: options({
      fields: returnedFields(),
      spaces: names().default([]),
      corpora: z.enum(['', 'user', 'domain', 'drive', 'allDrives']).default(''),
      driveId: text().default(''),
    }),
  },
  request({ useQueryString, queryString, queryFilters, options: { fields, spaces, corpora, driveId } }) {
    const byNames = queryFilters.name.map(({ operation, value }) => `name ${NAME_TESTS[operation]} ${quoted(value)}`);
    const types = queryFilters.mimeType.map(
      ({ mimeType, customMimeType }) => `mimeType = ${quoted(mimeType === 'custom' ? customMimeType : mimeType)}`,
    );
    // Google cannot sort a full-text search.
    const query = {
      ...LIST_ALL_DRIVES,
      q: allOf(useQueryString ? [queryString] : [anyOf(byNames), anyOf(types)]),
      fields: listedFields(fields),
      orderBy: useQueryString && queryString.includes('fullText') ? undefined : 'modifiedTime',
      spaces: spaces.includes('*') ? 'drive,appDataFolder' : spaces.join(',') || undefined,
      corpora: corpora || undefined,
      driveId: driveId || undefined,
    };
    return { path: FILES, query };
  },
  list: 'files',
});

export function allOf(terms: (string | false)[]): string | undefined {
  return terms.filter(Boolean).join(' and ') || undefined;
}

function anyOf(terms: string[]): string {
  return terms.length > 1 ? `(${terms.join(' or ')})` : terms.join('');
}

function listedFields(wanted: string[]): string {
  return `nextPageToken,files(${fieldsOf(wanted) ?? 'id,name'})`;
}
