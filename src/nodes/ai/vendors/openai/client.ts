import type { Item } from '../../../../workflow/items.ts';
import type { JsonObject } from '../../../../workflow/json.ts';
import { urlOf } from '../../models/compatible.ts';
import { listAt, storeFileItem } from '../answers.ts';
import { VendorClient, type VendorContext } from '../client.ts';

export const openAi = new VendorClient({
  credential: 'openAiApi',
  urlOf: (credential) => urlOf('openAiApi')(credential).baseURL,
  usage: {
    prompt: ['usage.prompt_tokens', 'usage.input_tokens'],
    completion: ['usage.completion_tokens', 'usage.output_tokens'],
  },
});

/** OpenAI refuses to answer in JSON unless a message asks for it. */
export const ASK_FOR_JSON = { role: 'system', content: 'Answer in JSON.' };

/** Stores a response's images as files in `field`. An image that comes as a URL is returned as JSON. */
export function storeImages(context: VendorContext, answer: JsonObject, field: string): Promise<Item[]> {
  return Promise.all(
    listAt(answer, 'data').map((image) =>
      typeof image.b64_json === 'string'
        ? storeFileItem(context, field, Buffer.from(image.b64_json, 'base64'), { fileName: 'data' })
        : { json: image },
    ),
  );
}
