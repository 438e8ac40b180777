import { readBytes, readChunks } from '../../../egress/read-body.ts';
import { streamOf } from '../../../formats/streams.ts';
import { LIMITS } from '../../../limits.ts';
import { HttpError } from '../../http/answer.ts';
import { setHeaders } from '../../http/headers.ts';
import { signerOf } from '../../http/signers/index.ts';
import type { OutsideCall, Services } from '../../services.ts';

export type CallSettings = Pick<OutsideCall, 'credential' | 'signal' | 'timeoutMs' | 'tokens'>;

/** Sends a provider library's request through Weir's guarded egress. */
export class Transport {
  /** The original error. The library wraps what `fetch` throws, and the engine must receive a `Backoff` unwrapped. */
  failure: unknown;
  url: string | undefined;
  readonly #services: Services;
  readonly #settings: CallSettings;

  constructor(services: Services, settings: CallSettings) {
    this.#services = services;
    this.#settings = settings;
  }

  /** A `fetch` for the library. `send` is by default a guarded request. */
  fetcher(send: Services['fetch'] = this.#services.fetch): typeof fetch {
    return (url, init) => this.#send(send, new URL(String(url)), init ?? {}).catch((error) => this.#fail(error));
  }

  async #send(send: Services['fetch'], url: URL, init: RequestInit): Promise<Response> {
    const { credential, signal, timeoutMs = LIMITS.outsideCallMs } = this.#settings;
    const method = 'POST';
    const unsigned = credential && {
      services: this.#services,
      credential,
      method,
      url,
      headers: new Headers(init.headers),
    };
    const signature = unsigned && (await signerOf(unsigned.credential.type).sign(unsigned));
    const headers = setHeaders(new Headers(init.headers), { 'user-agent': 'Weir', ...signature?.headers });
    this.url = url.href;
    const response = await send({
      ...this.#settings,
      url: url.href,
      method,
      headers,
      body: String(init.body),
      timeoutMs,
    });
    const bounds = { host: url.host, maxBytes: LIMITS.parsedBodyBytes, timeoutMs, signal };
    if (response.ok) return new Response(streamOf(this.#watch(readChunks(response, bounds))), response);
    const { status, statusText } = response;
    throw new HttpError({
      status,
      statusText,
      headers: response.headers,
      url,
      bytes: await readBytes(response, bounds),
    });
  }

  async *#watch(chunks: AsyncGenerator<Uint8Array>): AsyncGenerator<Uint8Array> {
    try {
      yield* chunks;
    } catch (error) {
      this.#fail(error);
    }
  }

  #fail(error: unknown): never {
    this.failure = error;
    throw error;
  }
}
