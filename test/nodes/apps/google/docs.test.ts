import { expect, test } from 'vitest';
import { findRefusals, testApp, testEveryOperationHasACase } from '../harness.ts';
import { googleApp } from './support.ts';

const docs = googleApp('googleDocs', 2, 'googleDocsOAuth2Api', {
  documentURL: 'https://docs.google.com/document/d/doc/edit',
});
const paragraph = (content: string) => ({ paragraph: { elements: [{ textRun: { content } }] } });

testApp(docs, {
  'a document is created in a folder': {
    parameters: { title: 'Plan', folderId: 'd1' },
    calls: [
      {
        to: 'POST /drive/v3/files',
        query: { supportsAllDrives: 'true' },
        json: { name: 'Plan', mimeType: 'application/vnd.google-apps.document', parents: ['d1'] },
        reply: { id: 'doc' },
      },
    ],
    output: [{ id: 'doc' }],
  },
  "a document's text includes its tables": {
    parameters: { operation: 'get' },
    calls: [
      {
        to: 'GET /v1/documents/doc',
        reply: {
          body: {
            content: [paragraph('A\n'), { table: { tableRows: [{ tableCells: [{ content: [paragraph('B\n')] }] }] } }],
          },
        },
      },
    ],
    output: [{ documentId: 'doc', content: 'A\nB\n' }],
  },
  'text is replaced and inserted': {
    parameters: {
      operation: 'update',
      actionsUi: {
        actionFields: [
          { action: 'replaceAll', text: 'a', replaceText: 'b' },
          { action: 'insert', text: 'c' },
          { object: 'pageBreak', action: 'insert', locationChoice: 'location', index: 3 },
        ],
      },
    },
    calls: [
      {
        to: 'POST /v1/documents/doc:batchUpdate',
        json: {
          requests: [
            { replaceAllText: { containsText: { text: 'a', matchCase: false }, replaceText: 'b' } },
            { insertText: { text: 'c', endOfSegmentLocation: { segmentId: '' } } },
            { insertPageBreak: { location: { segmentId: '', index: 3 } } },
          ],
        },
        reply: { replies: [{ replaceAllText: { occurrencesChanged: 2 } }, {}, {}] },
      },
    ],
    output: [{ occurrencesChanged: 2, documentId: 'doc' }],
  },
});

test('a change to anything but text is refused at publishing', async () => {
  const actionsUi = { actionFields: [{ object: 'table', action: 'insert' }] };
  expect(await findRefusals(docs, { operation: 'update', actionsUi })).toEqual([expect.stringContaining('"table"')]);
});

testEveryOperationHasACase('googleDocs', 2);
