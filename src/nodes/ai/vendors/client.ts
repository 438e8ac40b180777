// A vendor's REST API, for the nodes that give its answers as they come.
import { NodeError } from '../../../workflow/errors.ts';
import { isObject, type JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import type { ItemContext } from '../../definition.ts';
import { type Answer, jsonOf } from '../../http/answer.ts';
import { type RequestOptions, request } from '../../http/client.ts';
import type { Credential, Services } from '../../services.ts';
import { guessTokens } from '../models/model.ts';

export type Caller = Pick<ItemContext<unknown>, 'services' | 'signal' | 'credential' | 'record'>;
type Options = Omit<RequestOptions, 'url' | 'headers'>;

interface Vendor {
  credential: string;
  urlOf(credential: Credential): string;
  headers?: Record<string, string>;
  /** The paths in an answer of the counts that add up to each use. */
  usage: { prompt: string[]; completion: string[] };
}

/** A file in base64 is no text, and its length says little of its tokens. */
const FILE_FIELDS = new Set(['image_url', 'file_data', 'inlineData', 'source']);

export class VendorClient {
  readonly #vendor: Vendor;

  constructor(vendor: Vendor) {
    this.#vendor = vendor;
  }

  async send(caller: Caller, path: string, options: Options): Promise<Answer> {
    const { urlOf, headers } = this.#vendor;
    const credential = await caller.credential(this.#vendor.credential);
    const url = urlOf(credential) + path;
    return request(caller.services, { method: 'POST', ...options, url, headers, credential, signal: caller.signal });
  }

  async objectFrom(caller: Caller, path: string, options: Options): Promise<JsonObject> {
    const answer = await this.send(caller, path, options);
    const json = jsonOf(answer);
    const fault = getPath(json, 'error');
    if (isObject(json) && !fault) return json;
    const said = fault ? `an error: ${JSON.stringify(getPath(fault, 'message') ?? fault)}` : 'no JSON object.';
    throw new NodeError(`${answer.url.host} answered with ${said}`);
  }

  /** A checkpointed call of a text model, whose tokens count against the limits and are recorded with the run. */
  async complete(caller: Caller, path: string, body: object, timeoutMs?: number): Promise<JsonObject> {
    const { response } = await caller.record({ path }, async () => {
      const tokens = guessTokens(JSON.stringify(body, (key, value) => (FILE_FIELDS.has(key) ? undefined : value)));
      let settle: ((used: number) => Promise<void>) | undefined;
      const services: Services = {
        ...caller.services,
        fetch(call) {
          settle = (used) => caller.services.settleTokens(call, used - tokens);
          return caller.services.fetch({ ...call, tokens });
        },
      };
      const answer = await this.objectFrom({ ...caller, services }, path, { body: { json: body }, timeoutMs });
      const sumOf = (paths: string[]): number => paths.reduce((sum, at) => sum + Number(getPath(answer, at) ?? 0), 0);
      const promptTokens = sumOf(this.#vendor.usage.prompt) || tokens;
      const completionTokens = sumOf(this.#vendor.usage.completion);
      const totalTokens = promptTokens + completionTokens;
      await settle?.(totalTokens);
      return { response: answer, tokenUsage: { promptTokens, completionTokens, totalTokens } };
    });
    return response;
  }
}
