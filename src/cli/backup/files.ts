import type { AnswerOf } from '../../client/index.ts';
import { eachPage } from '../../client/paging.ts';
import { withQuery } from '../../client/transport.ts';
import { messageOf } from '../../lib/errors.ts';
import { Unreachable } from '../http.ts';
import { type Instance, Refused } from '../instance.ts';
import { mapConcurrently, withRetry } from './requests.ts';

/** Every R2 key ends with a UUID, so a pattern finds the references anywhere in a text. */
const REFERENCE = /(?<![\w-])([a-z]+\/)(?:[\w-]+\/)+[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;

/** Other files are JSON that was too large for a row, and may refer to further files. */
const isUserFile = (key: string): boolean => key.includes('/files/');

export interface Copied {
  key: string;
  /** Missing when it is no longer in R2. */
  content: Buffer | undefined;
}

/** The files in R2 that the rows of a backup refer to. */
export class References {
  readonly #folders: Set<string>;
  readonly #noted = new Set<string>();
  /** `withFiles` says whether to copy the user files that this file refers to. */
  #uncopied: [key: string, withFiles: boolean][] = [];

  constructor(folders: string[]) {
    this.#folders = new Set(folders);
  }

  noteIn(text: string, { withFiles }: { withFiles: boolean }): void {
    for (const [key, folder = ''] of text.matchAll(REFERENCE)) {
      if (!this.#folders.has(folder) || this.#noted.has(key) || (isUserFile(key) && !withFiles)) continue;
      // Copied, as a substring would keep the whole text in memory.
      const own = Buffer.from(key).toString();
      this.#noted.add(own);
      this.#uncopied.push([own, withFiles]);
    }
  }

  /** Copies the files found since it last ran, and the files that those refer to. */
  async *copy(instance: Instance): AsyncGenerator<Copied> {
    while (this.#uncopied.length > 0) {
      const wanted = this.#uncopied;
      this.#uncopied = [];
      yield* mapConcurrently(wanted, async ([key, withFiles]) => {
        const copied = await download(instance, key);
        if (copied.content && !isUserFile(key)) this.noteIn(copied.content.toString(), { withFiles });
        return copied;
      });
    }
  }

  /** Copies the bucket's remaining files. */
  async *copyRest(instance: Instance): AsyncGenerator<Copied> {
    const list = (cursor?: string): Promise<AnswerOf<'GET /backup/files'>> =>
      withRetry(() => instance.call('GET', withQuery('/backup/files', { cursor })));
    for await (const { data } of eachPage(list)) {
      const rest = data.filter((key) => !this.#noted.has(key));
      yield* mapConcurrently(rest, (key) => download(instance, key));
    }
  }
}

async function download(instance: Instance, key: string): Promise<Copied> {
  const read = async (): Promise<Buffer> => {
    const response = await instance.send('GET', '/backup/file', { query: { key } });
    const bytes = await response.arrayBuffer().catch((error: unknown) => {
      throw new Unreachable(`The download of ${key} broke off (${messageOf(error)}).`);
    });
    return Buffer.from(bytes);
  };
  try {
    return { key, content: await withRetry(read) };
  } catch (error) {
    if (error instanceof Refused && error.status === 404) return { key, content: undefined };
    throw error;
  }
}
