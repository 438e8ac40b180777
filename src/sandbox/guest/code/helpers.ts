import { callHost, library } from '../bridge.ts';
import { bytesOf } from '../node/bytes.ts';
import { itemHelpers } from './item-helpers.ts';
import { httpRequest, request } from './requests.ts';
import { callHostAsync } from './waiting.ts';

type File = { id?: string; data?: string; fileName?: string; mimeType?: string };

const assertBinaryData = (itemIndex: number, field: string | File): File =>
  typeof field === 'string' ? callHost('inputFile', itemIndex, field) : field;

async function getBinaryDataBuffer(itemIndex: number, field: string | File): Promise<Uint8Array> {
  const { id, data = '' } = assertBinaryData(itemIndex, field);
  const { Buffer, bufferOf } = library('buffer');
  return id ? bufferOf((await callHostAsync('readFile', id))[1] ?? new Uint8Array()) : Buffer.from(data, 'base64');
}

async function prepareBinaryData(content: unknown, path?: string, mimeType?: string): Promise<File> {
  const bytes = typeof content === 'string' ? library('buffer').Buffer.from(content) : bytesOf(content);
  const [file] = await callHostAsync<File>('writeFile', bytes, { fileName: path?.split('/').at(-1), mimeType });
  return file;
}

function needsCredential(): never {
  throw new Error('Code never sees a credential. Use an HTTP Request node for a call that needs one.');
}

/** `this.helpers`. */
export const helpers = {
  ...itemHelpers,
  createDeferredPromise: (): object => Promise.withResolvers(),
  httpRequest,
  request,
  httpRequestWithAuthentication: needsCredential,
  requestWithAuthentication: needsCredential,
  requestWithAuthenticationPaginated: needsCredential,
  requestOAuth1: needsCredential,
  requestOAuth2: needsCredential,
  assertBinaryData,
  binaryToBuffer: async (content: unknown): Promise<Uint8Array> => library('buffer').bufferOf(bytesOf(content)),
  getBinaryDataBuffer,
  prepareBinaryData,
  setBinaryDataBuffer: (file: File, content: unknown): Promise<File> =>
    prepareBinaryData(content, file.fileName, file.mimeType),
  binaryToString: async (content: unknown, encoding = 'utf-8'): Promise<string> =>
    new (library('web').TextDecoder)(encoding).decode(content),
};
