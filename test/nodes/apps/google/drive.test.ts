import { testApp, testEveryOperationHasACase } from '../harness.ts';
import { failure, googleApp, noContent, picked, uploading } from './support.ts';

const FILES = '/drive/v3/files';
const OWN = 'application/vnd.google-apps';
const all = { supportsAllDrives: 'true' };
const listing = { ...all, includeItemsFromAllDrives: 'true', pageSize: '50', fields: 'nextPageToken,files(id,name)' };
const FILE = { id: 'f1', name: 'a.txt' };
const files = { data: { content: 'a,b', fileName: 'a.csv' } };
const about = (name: string, mimeType: string) => ({
  to: `GET ${FILES}/f1`,
  query: { ...all, fields: 'name,mimeType' },
  reply: { name, mimeType },
});
const exported = (mimeType: string) => ({
  to: `GET ${FILES}/f1/export`,
  query: { mimeType },
  answer: { body: 'text' },
});
const permission = { role: 'reader', type: 'user', emailAddress: 'a@example.com' };

testApp(googleApp('googleDrive', 3, 'googleDriveOAuth2Api', { fileId: picked('f1') }), {
  'a file is added to the item under its own name, even a JSON file that looks like an error': {
    parameters: { operation: 'download', fileId: picked('https://drive.google.com/file/d/f1/view?usp=sharing', 'url') },
    input: [{ a: 1 }],
    calls: [
      about('1/2.json', 'application/json'),
      { to: `GET ${FILES}/f1`, query: { ...all, alt: 'media' }, reply: { error: {} } },
    ],
    output: [{ a: 1 }],
    binary: {
      data: { fileName: '1/2.json', fileExtension: 'json', mimeType: 'application/json', content: '{"error":{}}' },
    },
  },
  'a Google document is converted as asked': {
    parameters: {
      operation: 'download',
      fileId: picked('https://drive.google.com/open?id=f1', 'url'),
      options: {
        binaryPropertyName: 'doc',
        fileName: 'b.txt',
        googleFileConversion: { conversion: { docsToFormat: 'text/plain' } },
      },
    },
    calls: [about('Plan', `${OWN}.document`), exported('text/plain')],
    output: [{}],
    binary: { doc: { fileName: 'b.txt', mimeType: 'text/plain', content: 'text' } },
  },
  'without a conversion a spreadsheet becomes a workbook': {
    parameters: { operation: 'download' },
    calls: [
      about('Plan', `${OWN}.spreadsheet`),
      exported('application/vnd.openxmlformats-officedocument.spreadsheetml.sheet'),
    ],
    output: [{}],
    binary: { data: { fileExtension: 'xlsx' } },
  },
  'a folder cannot be downloaded': {
    parameters: { operation: 'download' },
    calls: [about('Old', `${OWN}.folder`)],
    error: '"Old" is a folder',
  },
  'a file is uploaded to a folder': {
    parameters: {
      driveId: picked('My Drive'),
      folderId: picked('https://drive.google.com/drive/u/0/folders/d1', 'url'),
      options: { ocrLanguage: 'de', propertiesUi: { propertyValues: [{ key: 'k', value: 'v' }] } },
    },
    files,
    calls: uploading(
      {
        to: `POST /upload${FILES}`,
        query: { ...all, fields: '*', ocrLanguage: 'de' },
        json: { name: 'a.csv', parents: ['d1'], properties: { k: 'v' } },
      },
      { text: 'a,b', headers: { 'content-type': 'text/csv', 'content-length': '3' }, reply: FILE },
    ),
    output: [FILE],
  },
  'text becomes a Google document at the top of a shared drive': {
    parameters: {
      operation: 'createFromText',
      content: 'Grüße',
      driveId: picked('s1'),
      folderId: picked('root'),
      options: { convertToGoogleDocument: true, simplifyOutput: true },
    },
    calls: uploading(
      {
        to: `POST /upload${FILES}`,
        query: all,
        json: { name: 'Untitled', mimeType: `${OWN}.document`, parents: ['s1'] },
      },
      { text: 'Grüße', reply: FILE },
    ),
    output: [{ id: 'f1' }],
  },
  'a file is renamed': {
    parameters: {
      operation: 'update',
      newUpdatedFileName: 'b',
      options: { fields: ['id', 'webViewLink'], trashed: false },
    },
    calls: [
      {
        to: `PATCH ${FILES}/f1`,
        query: { ...all, fields: 'id,webViewLink' },
        json: { name: 'b', trashed: false },
        reply: FILE,
      },
    ],
    output: [FILE],
  },
  "a file's content is replaced": {
    parameters: { operation: 'update', changeFileContent: true },
    files,
    calls: uploading({ to: `PATCH /upload${FILES}/f1`, query: all, json: {} }, { text: 'a,b', reply: FILE }),
    output: [FILE],
  },
  'a file is copied elsewhere': {
    parameters: {
      operation: 'copy',
      name: 'b',
      sameFolder: false,
      folderId: picked('d1'),
      options: { description: 'x' },
    },
    calls: [
      { to: `POST ${FILES}/f1/copy`, query: all, json: { name: 'b', parents: ['d1'], description: 'x' }, reply: FILE },
    ],
    output: [FILE],
  },
  'a copy without a name is called a copy': {
    parameters: { operation: 'copy' },
    calls: [
      { to: `GET ${FILES}/f1`, query: { ...all, fields: 'name' }, reply: FILE },
      { to: `POST ${FILES}/f1/copy`, query: all, json: { name: 'Copy of a.txt' } },
    ],
    output: [{}],
  },
  ...Object.fromEntries(
    Object.entries({
      'a search without a filter includes the bin': [{}, { corpora: 'allDrives' }],
      'a search in a folder leaves out the bin': [
        { folderId: picked('d1') },
        { corpora: 'allDrives', q: "'d1' in parents and trashed = false" },
      ],
      'a search in My Drive leaves out shared drives': [
        { driveId: picked('My Drive'), includeTrashed: true },
        { corpora: 'user' },
      ],
    }).map(([title, [filter, query]]) => [
      title,
      {
        parameters: { resource: 'fileFolder', filter },
        calls: [{ to: `GET ${FILES}`, query: { ...listing, ...query } }],
        output: [],
      },
    ]),
  ),
  'a file of no known type is downloaded': {
    parameters: { operation: 'download' },
    calls: [
      about('a.txt', undefined),
      { to: `GET ${FILES}/f1`, query: { ...all, alt: 'media' }, answer: { body: 'hi' } },
    ],
    output: [{}],
    binary: { data: { content: 'hi' } },
  },
  'a limit on sharing is waited out': {
    parameters: { operation: 'share', permissionsUi: { permissionsValues: permission } },
    calls: [failure(403, 'sharingRateLimitExceeded'), { json: {} }].map((answer) => ({
      to: `POST ${FILES}/f1/permissions`,
      query: all,
      json: permission,
      answer,
    })),
    output: [{}],
  },
  'a moved file leaves its folder': {
    parameters: { operation: 'move', folderId: picked('d2', 'id') },
    calls: [
      { to: `GET ${FILES}/f1`, query: { ...all, fields: 'parents' }, reply: { parents: ['d1'] } },
      { to: `PATCH ${FILES}/f1`, query: { ...all, addParents: 'd2', removeParents: 'd1' }, json: {}, reply: FILE },
    ],
    output: [FILE],
  },
  'a file is shared': {
    parameters: {
      operation: 'share',
      permissionsUi: { permissionsValues: permission },
      options: { sendNotificationEmail: false },
    },
    calls: [
      {
        to: `POST ${FILES}/f1/permissions`,
        query: { ...all, sendNotificationEmail: 'false' },
        json: permission,
        reply: { id: 'p' },
      },
    ],
    output: [{ id: 'p' }],
  },
  'a folder is shared': {
    parameters: {
      resource: 'folder',
      operation: 'share',
      folderNoRootId: picked('d1'),
      permissionsUi: { permissionsValues: permission },
    },
    calls: [{ to: `POST ${FILES}/d1/permissions`, query: all, json: permission }],
    output: [{}],
  },
  'a deleted file goes to the bin': {
    parameters: { operation: 'deleteFile' },
    calls: [{ to: `PATCH ${FILES}/f1`, query: all, json: { trashed: true } }],
    output: [{ id: 'f1', success: true }],
  },
  'a folder can be deleted for good': {
    parameters: {
      resource: 'folder',
      operation: 'deleteFolder',
      folderNoRootId: picked('d1'),
      options: { deletePermanently: true },
    },
    calls: [{ to: `DELETE ${FILES}/d1`, query: all, answer: noContent }],
    output: [{ fileId: 'd1', success: true }],
  },
  'a folder is created': {
    parameters: { resource: 'folder', name: 'New' },
    calls: [
      {
        to: `POST ${FILES}`,
        query: all,
        json: { name: 'New', mimeType: `${OWN}.folder`, parents: ['root'] },
        reply: FILE,
      },
    ],
    output: [FILE],
  },
  'a name in a search stays a name': {
    parameters: {
      resource: 'fileFolder',
      queryString: "x\\' or name != '",
      filter: { folderId: picked('d1'), whatToSearch: 'files', includeTrashed: false },
    },
    calls: [
      {
        to: `GET ${FILES}`,
        query: {
          ...listing,
          corpora: 'allDrives',
          q: `name contains 'x\\\\\\' or name != \\'' and 'd1' in parents and mimeType != '${OWN}.folder' and trashed = false`,
        },
        reply: { files: [FILE] },
      },
    ],
    output: [FILE],
  },
  'a query is narrowed to a drive and to types': {
    parameters: {
      resource: 'fileFolder',
      searchMethod: 'query',
      queryString: 'starred = true',
      returnAll: true,
      filter: { driveId: picked('s1'), fileTypes: ['a/b', 'c/d'] },
      options: { fields: ['*'] },
    },
    calls: [
      {
        to: `GET ${FILES}`,
        query: {
          ...listing,
          pageSize: '1000',
          fields: 'nextPageToken,files(*)',
          corpora: 'drive',
          driveId: 's1',
          q: "(starred = true) and (mimeType = 'a/b' or mimeType = 'c/d') and trashed = false",
        },
        reply: { files: [] },
      },
    ],
    output: [],
  },
});

testApp(googleApp('googleDrive', 1, 'googleApi', { fileId: 'f1' }), {
  'version 1 uploads a file': {
    parameters: { binaryData: true, binaryPropertyName: 'b', name: 'n', parents: ['d1'] },
    files: { b: files.data },
    calls: uploading(
      { to: `POST /upload${FILES}`, query: all, json: { name: 'n', parents: ['d1'] } },
      { text: 'a,b', reply: FILE },
    ),
    output: [FILE],
  },
  'version 1 uploads text': {
    parameters: { fileContent: 'x', name: 'n', resolveData: true },
    calls: uploading(
      { to: `POST /upload${FILES}`, query: { ...all, fields: '*' }, json: { name: 'n', parents: ['root'] } },
      { text: 'x', reply: FILE },
    ),
    output: [FILE],
  },
  'version 1 downloads to its own field': {
    parameters: {
      operation: 'download',
      binaryPropertyName: 'b',
      options: { googleFileConversion: { conversion: {} } },
    },
    calls: [about('Plan', `${OWN}.spreadsheet`), exported('application/x-vnd.oasis.opendocument.spreadsheet')],
    output: [{}],
    binary: { b: { content: 'text' } },
  },
  'version 1 lists by filters': {
    parameters: {
      operation: 'list',
      queryFilters: {
        name: [{ operation: 'is', value: 'a' }],
        mimeType: [{ mimeType: 'custom', customMimeType: 'a/b' }],
      },
    },
    calls: [
      {
        to: `GET ${FILES}`,
        query: { ...listing, orderBy: 'modifiedTime', q: "name = 'a' and mimeType = 'a/b'" },
        reply: { files: [FILE] },
      },
    ],
    output: [FILE],
  },
  'version 1 updates': {
    parameters: { operation: 'update', updateFields: { fileName: 'b', parentId: 'd1' } },
    calls: [{ to: `PATCH ${FILES}/f1`, query: { ...all, addParents: 'd1', fields: 'id,name' }, json: { name: 'b' } }],
    output: [{}],
  },
  'version 1 copies': {
    parameters: { operation: 'copy', options: { name: 'b', parents: ['d1'] } },
    calls: [{ to: `POST ${FILES}/f1/copy`, query: all, json: { name: 'b', parents: ['d1'] } }],
    output: [{}],
  },
  'version 1 deletes for good': {
    parameters: { operation: 'delete' },
    calls: [{ to: `DELETE ${FILES}/f1`, query: all, answer: noContent }],
    output: [{ fileId: 'f1', success: true }],
  },
  "version 1 gives a new folder's id and name": {
    parameters: { resource: 'folder', name: 'New' },
    calls: [
      {
        to: `POST ${FILES}`,
        query: { ...all, fields: 'id,name' },
        json: { name: 'New', mimeType: `${OWN}.folder`, parents: ['root'] },
        reply: FILE,
      },
    ],
    output: [FILE],
  },
});

testEveryOperationHasACase('googleDrive', 3);
