import { withQuery } from '../../client/transport.ts';
import { eachPage } from '../../client/paging.ts';
import type { AnswerOf } from '../../client/index.ts';
import { messageOf } from '../../lib/errors.ts';
import { Unreachable } from '../http.ts';
import { type Instance, Refused } from '../instance.ts';
import { ahead, patiently } from './calls.ts';

/** Weir ends every key in R2 with a UUID, so a reference is found wherever it stands. */
const REFERENCE = /(?<![\w-])([a-z]+\/)(?:[\w-]+\/)+[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}/g;

/** The rest are JSON that was too large for a row, and may refer to more. */
const isUserFile = (key: string): boolean => key.includes('/files/');

export interface Copied {
  key: string;
  /** Missing when it is no longer in R2. */
  content: Buffer | undefined;
}

/** The objects in R2 that the rows of a backup refer to. */
export class References {
  readonly #folders: Set<string>;
  readonly #noted = new Set<string>();
  /** Each with whether the user files that it leads to are wanted. */
  #uncopied: [key: string, withFiles: boolean][] = [];

  constructor(folders: string[]) {
    this.#folders = new Set(folders);
  }

  noteIn(text: string, { withFiles }: { withFiles: boolean }): void {
    for (const [key, folder = ''] of text.matchAll(REFERENCE)) {
      if (!this.#folders.has(folder) || this.#noted.has(key) || (isUserFile(key) && !withFiles)) continue;
      // A part of a text would keep all of that text in memory.
      const own = Buffer.from(key).toString();
      this.#noted.add(own);
      this.#uncopied.push([own, withFiles]);
    }
  }

  /** Copies what has been noted since the last call, and all that it leads to. */
  async *copy(instance: Instance): AsyncGenerator<Copied> {
    while (this.#uncopied.length > 0) {
      const wanted = this.#uncopied;
      this.#uncopied = [];
      yield* ahead(wanted, async ([key, withFiles]) => {
        const copied = await download(instance, key);
        if (copied.content && !isUserFile(key)) this.noteIn(copied.content.toString(), { withFiles });
        return copied;
      });
    }
  }

  /** Copies all else that the bucket has. */
  async *copyRest(instance: Instance): AsyncGenerator<Copied> {
    const list = (cursor?: string): Promise<AnswerOf<'GET /backup/files'>> =>
      patiently(() => instance.call('GET', withQuery('/backup/files', { cursor })));
    for await (const { data } of eachPage(list)) {
      const rest = data.filter((key) => !this.#noted.has(key));
      yield* ahead(rest, (key) => download(instance, key));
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
    return { key, content: await patiently(read) };
  } catch (error) {
    if (error instanceof Refused && error.status === 404) return { key, content: undefined };
    throw error;
  }
}
