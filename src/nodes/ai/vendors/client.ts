// A client for a vendor's REST API, for the nodes that output the vendor's responses unchanged.
import { NodeError } from '../../../workflow/errors.ts';
import { isObject, type JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import type { ItemContext } from '../../definition.ts';
import { type Answer, jsonOf } from '../../http/answer.ts';
import { type RequestOptions, request } from '../../http/client.ts';
import type { Credential, Services } from '../../services.ts';
import { estimateTokens } from '../models/model.ts';

export type VendorContext = Pick<ItemContext<unknown>, 'services' | 'signal' | 'credential' | 'record'>;
type Options = Omit<RequestOptions, 'url' | 'headers'>;

interface Vendor {
  credential: string;
  urlOf(credential: Credential): string;
  headers?: Record<string, string>;
  /** The paths in a response of the counts that add up to the prompt tokens and the completion tokens. */
  usage: { prompt: string[]; completion: string[] };
}

/** Fields left out of the token estimate, because the length of a base64 file says little about its tokens. */
const FILE_FIELDS = new Set(['image_url', 'file_data', 'inlineData', 'source']);

export class VendorClient {
  readonly #vendor: Vendor;

  constructor(vendor: Vendor) {
    this.#vendor = vendor;
  }

  async send(context: VendorContext, path: string, options: Options): Promise<Answer> {
    const { urlOf, headers } = this.#vendor;
    const credential = await context.credential(this.#vendor.credential);
    const url = urlOf(credential) + path;
    return request(context.services, { method: 'POST', ...options, url, headers, credential, signal: context.signal });
  }

  async fetchJson(context: VendorContext, path: string, options: Options): Promise<JsonObject> {
    const answer = await this.send(context, path, options);
    const json = jsonOf(answer);
    const fault = getPath(json, 'error');
    if (isObject(json) && !fault) return json;
    const said = fault ? `an error: ${JSON.stringify(getPath(fault, 'message') ?? fault)}` : 'no JSON object.';
    throw new NodeError(`${answer.url.host} answered with ${said}`);
  }

  /** A checkpointed call of a text model, whose tokens count against the limits and are recorded with the run. */
  async complete(context: VendorContext, path: string, body: object, timeoutMs?: number): Promise<JsonObject> {
    const { response } = await context.record({ path }, async () => {
      const tokens = estimateTokens(JSON.stringify(body, (key, value) => (FILE_FIELDS.has(key) ? undefined : value)));
      let settle: ((used: number) => Promise<void>) | undefined;
      const services: Services = {
        ...context.services,
        fetch(call) {
          settle = (used) => context.services.settleTokens(call, used - tokens);
          return context.services.fetch({ ...call, tokens });
        },
      };
      const answer = await this.fetchJson({ ...context, services }, path, { body: { json: body }, timeoutMs });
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
