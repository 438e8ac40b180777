import { resolve } from 'node:path';
import { isObject } from '../workflow/json.ts';
import type { InstanceOptions } from './command.ts';
import { CommandError } from './command-error.ts';
import { baseOf, isLoopback, parseUrl, request, textOf, Unreachable } from './http.ts';
import { plainJsonIn } from './plain-json.ts';
import { DEFAULT_DATA_FOLDER, keptAdminKey } from './start/keys.ts';

const PAGE_SIZE = 250;

export type Query = Record<string, string | number | boolean | undefined>;

/** The API said no. */
export class Refused extends CommandError {
  readonly status: number;
  readonly body: Record<string, unknown>;

  constructor(status: number, body: Record<string, unknown>) {
    super(String(body.message ?? `The answer has status ${status}.`));
    this.status = status;
    this.body = body;
  }
}

/** The API of a Weir, or of an n8n, which has the same shapes. Paths are below `/api/v1`. */
export class Instance {
  readonly url: string;
  readonly #key: string;

  constructor(url: URL, key: string) {
    this.url = baseOf(url);
    this.#key = key.trim();
    // fetch would quote the key in its error.
    if (!/^[ -~]*$/.test(this.#key)) throw new CommandError('The API key holds a character that a header cannot.');
  }

  get keyLength(): number {
    return this.#key.length;
  }

  /** Gives the answer of a success unread, for a stream. */
  async fetch(path: string, init: RequestInit = {}): Promise<Response> {
    const headers = new Headers(init.headers);
    headers.set('x-n8n-api-key', this.#key);
    const response = await request(`${this.url}/api/v1${path}`, { ...init, headers });
    if (response.ok) return response;
    const body = plainJsonIn(await textOf(response));
    if ([502, 503, 504].includes(response.status)) {
      throw new Unreachable(isObject(body) ? String(body.message) : `${this.url} answers ${response.status}.`);
    }
    if (!isObject(body)) throw this.#noApi(response);
    throw new Refused(
      response.status,
      response.status === 401 ? { message: `${this.url} refuses the API key.` } : body,
    );
  }

  async call<T>(method: string, path: string, body?: unknown): Promise<T> {
    const sent =
      body === undefined ? {} : { body: JSON.stringify(body), headers: { 'content-type': 'application/json' } };
    const response = await this.fetch(path, { method, ...sent });
    const text = await textOf(response);
    const answer = text === '' ? {} : plainJsonIn(text);
    if (answer === undefined) throw this.#noApi(response);
    return answer as T;
  }

  /** Every entry of a list, page by page. */
  async *each<T>(path: string, query: Query = {}): AsyncGenerator<T> {
    let cursor: string | undefined;
    do {
      const given = Object.entries({ limit: PAGE_SIZE, ...query, cursor }).filter(([, value]) => value !== undefined);
      const search = new URLSearchParams(given.map(([name, value]) => [name, String(value)]));
      const page = await this.call<{ data?: T[]; nextCursor?: string | null }>('GET', `${path}?${search}`);
      if (!Array.isArray(page.data)) throw new CommandError(`${this.url} gave no list for ${path}. Check the URL.`);
      yield* page.data;
      cursor = page.nextCursor ?? undefined;
    } while (cursor);
  }

  list<T>(path: string, query?: Query): Promise<T[]> {
    return Array.fromAsync(this.each<T>(path, query));
  }

  #noApi({ status, headers }: Response): CommandError {
    const location = headers.get('location');
    const answer = location ? `redirects to ${location.replace(/\?.*/, '')}` : `answers ${status} without JSON`;
    return new CommandError(`${this.url}/api/v1 ${answer}. Check the URL.`);
  }
}

export function connect(options: InstanceOptions): Instance {
  const url = parseUrl(options.url, '--url');
  const key =
    options.key ||
    process.env.WEIR_API_KEY ||
    process.env.WEIR_ADMIN_KEY ||
    (isLoopback(url) && keptAdminKey(resolve(DEFAULT_DATA_FOLDER, 'keys.json')));
  if (!key) throw new CommandError(`There is no API key for ${url.origin}. Set WEIR_API_KEY, or give --key.`);
  return new Instance(url, key);
}

/** Finds a workflow by its id, or else by its name. */
export async function workflowIdOf(instance: Instance, idOrName: string): Promise<string> {
  try {
    return (await instance.call<{ id: string }>('GET', `/workflows/${encodeURIComponent(idOrName)}`)).id;
  } catch (error) {
    // A key that may only trigger a workflow cannot read it.
    if (error instanceof Refused && error.status === 403) return idOrName;
    if (!(error instanceof Refused && error.status === 404)) throw error;
  }
  const similar = await instance.list<{ id: string; name: string }>('/workflows', { name: idOrName });
  const [id, ...others] = similar.filter(({ name }) => name === idOrName).map((workflow) => workflow.id);
  if (!id) throw new CommandError(`No workflow has the id or name "${idOrName}".`);
  if (others.length === 0) return id;
  throw new CommandError(`Several workflows are named "${idOrName}". Give one id: ${[id, ...others].join(', ')}.`);
}

/** Repeats a step with its cursor until it gives none. */
export async function* eachStep<Answer extends { nextCursor: string | null }>(
  step: (cursor: string | undefined) => Promise<Answer>,
  first?: string,
): AsyncGenerator<Answer> {
  let cursor = first;
  do {
    const answer = await step(cursor);
    yield answer;
    cursor = answer.nextCursor ?? undefined;
  } while (cursor);
}
