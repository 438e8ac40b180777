import { Buffer } from 'node:buffer';
import { z } from 'zod';
import { NodeError } from '../../../workflow/errors.ts';
import type { FileRef } from '../../../workflow/items.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { flag, options, text } from '../../fields.ts';
import { fileOf } from '../../files.ts';
import {
  type ApiRequest,
  type Operation,
  type OperationContext,
  operation,
  type ParametersOf,
  path,
  toItems,
} from '../executor/index.ts';
import { fileSource } from '../file-source.ts';
import { named } from '../named-file.ts';
import { optionalText } from '../values.ts';
import { inRepository, repositoryPath } from './api.ts';

const person = z.object({ name: text().default(''), email: text().default('') }).optional();
const atPath = { ...inRepository, filePath: text().default('') };

const commitFields = {
  ...atPath,
  commitMessage: text(),
  additionalParameters: options({ author: person, committer: person, branch: options({ branch: optionalText() }) }),
};

const contentFields = {
  ...fileSource(false),
  fileContent: text()
    .default('')
    .meta({ editor: 'multiline', show: { binaryData: [false] } }),
};

function contentsPath(given: ParametersOf<typeof atPath>): string {
  const segments = given.filePath.split('/').filter(Boolean);
  return `${repositoryPath(given)}/contents${segments.map((segment) => path`/${segment}`).join('')}`;
}

/** To change or delete a file, GitHub requires the SHA of the current blob. */
async function commit(
  { parameters, call }: OperationContext<ParametersOf<typeof commitFields>>,
  method: string,
  { replaces, content }: { replaces: boolean; content?: string },
): Promise<JsonObject> {
  const { branch, ...people } = parameters.additionalParameters;
  const at = contentsPath(parameters);
  const sha = replaces
    ? await call({ path: at, query: { ref: branch.branch } }, (body) => (body as JsonObject).sha ?? '')
    : undefined;
  return call({ method, path: at, json: { message: parameters.commitMessage, content, sha, ...branch, ...people } });
}

function put(summary: string, replaces: boolean): Operation {
  return operation({
    summary,
    parameters: { ...commitFields, ...contentFields },
    async call(context) {
      const { binaryData, binaryPropertyName, fileContent } = context.parameters;
      const content = binaryData
        ? Buffer.from(await context.services.files.read(fileOf(context.item, binaryPropertyName))).toString('base64')
        : base64Of(fileContent);
      return toItems(await commit(context, 'PUT', { replaces, content }));
    },
  });
}

/** As in n8n, text that is base64 already is taken as the encoded file. */
function base64Of(content: string): string {
  const isEncoded = Buffer.from(content, 'base64').toString('base64') === content;
  return isEncoded ? content : Buffer.from(content).toString('base64');
}

const get = operation({
  summary: 'Reads a file.',
  parameters: {
    ...atPath,
    asBinaryProperty: flag().default(true),
    binaryPropertyName: text()
      .default('data')
      .meta({ show: { asBinaryProperty: [true] } }),
    additionalParameters: options({ reference: optionalText() }),
  },
  async call({ parameters, item, call, download, step, services }) {
    const request: ApiRequest = {
      path: contentsPath(parameters),
      query: { ref: parameters.additionalParameters.reference },
    };
    const found = await call<JsonObject | JsonObject[]>(request);
    if (!parameters.asBinaryProperty) return toItems(found);
    if (Array.isArray(found)) throw new NodeError(`"${parameters.filePath}" is a folder.`, { field: 'filePath' });
    const fileName = String(found.path);
    // Above 1 MB the answer leaves the content out.
    const file =
      found.encoding === 'base64'
        ? ((await step('store', async () => ({
            ...(await services.files.write(Buffer.from(String(found.content), 'base64'), { fileName })),
          }))) as FileRef)
        : named(
            {
              ...(await download({ ...request, headers: { accept: 'application/vnd.github.raw+json' } })),
              mimeType: 'application/octet-stream',
            },
            { fileName },
          );
    return { json: item.json, binary: { ...item.binary, [parameters.binaryPropertyName]: file } };
  },
});

export const fileOperations = {
  create: put('Commits a new file.', false),
  edit: put('Commits new content for a file.', true),
  delete: operation({
    summary: 'Commits the removal of a file.',
    parameters: commitFields,
    call: async (context) => toItems(await commit(context, 'DELETE', { replaces: true })),
  }),
  get,
  list: operation({
    summary: 'Lists a folder, up to the 1,000 entries that GitHub gives.',
    parameters: atPath,
    request: (given) => ({ path: contentsPath(given) }),
  }),
};
