import type { Item } from '../../../../workflow/items.ts';
import type { JsonObject } from '../../../../workflow/json.ts';
import { urlOf } from '../../models/compatible.ts';
import { fileItem, listAt } from '../answers.ts';
import { type Caller, VendorClient } from '../client.ts';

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

/** The images of an answer: as files in `field`, or else by their URLs. */
export function imagesOf(caller: Caller, answer: JsonObject, field: string): Promise<Item[]> {
  return Promise.all(
    listAt(answer, 'data').map((image) =>
      typeof image.b64_json === 'string'
        ? fileItem(caller, field, Buffer.from(image.b64_json, 'base64'), { fileName: 'data' })
        : { json: image },
    ),
  );
}
