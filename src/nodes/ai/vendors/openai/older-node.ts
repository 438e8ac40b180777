import { z } from 'zod';
import type { Item } from '../../../../workflow/items.ts';
import type { ItemContext } from '../../../definition.ts';
import { flag, ignored, number, options, text } from '../../../fields.ts';
import { refuseIfSet } from '../../../http/refusals.ts';
import { pauseBeforeBatch, prose } from '../../fields.ts';
import { tokenLimitOf } from '../../models/compatible.ts';
import { defineRootNode } from '../../supplies.ts';
import { asItems, listAt } from '../answers.ts';
import { byOperation, operation } from '../operation.ts';
import { openAi, storeImages } from './client.ts';
import { chatMessage, tuningOptions } from './text.ts';

const NO_SUCH_CONNECTION = 'Workers can neither use a proxy nor ignore a certificate. Remove this option.';

const batch = z.object({ batchSize: number().default(50), batchInterval: number().default(1000) });
const common = z.object({
  simplifyOutput: flag().default(true),
  requestOptions: options({
    batching: options({ batch: batch.optional() }),
    timeout: number().optional(),
    proxy: ignored(),
    allowUnauthorizedCerts: ignored(),
  }),
});
const tuned = common.extend({ options: options({ ...tuningOptions, echo: flag().optional() }) });

const completeText = operation(
  'Continues a text.',
  tuned.extend({ model: text().default('gpt-3.5-turbo-instruct'), prompt: prose().default('') }),
  (context, given) => fetchChoices(context, '/completions', given, { prompt: given.prompt }),
);

const completeChat = operation(
  'Gives the next message of a chat.',
  tuned.extend({
    model: text().default('gpt-3.5-turbo'),
    prompt: z.object({ messages: z.array(chatMessage).default([]) }).prefault({}),
  }),
  (context, given) =>
    fetchChoices(context, '/chat/completions', given, { messages: given.prompt.messages, echo: undefined }),
);

const moderate = operation(
  'Says whether a text breaks the content policy.',
  common.extend({ model: text().optional(), input: prose().default('') }),
  async (context, { model, input, simplifyOutput, requestOptions }) => {
    const timeoutMs = await prepare(context, requestOptions);
    const answer = await openAi.fetchJson(context, '/moderations', { body: { json: { model, input } }, timeoutMs });
    return asItems(simplifyOutput ? listAt(answer, 'results') : [answer]);
  },
);

const createImage = operation(
  'Makes images from a prompt.',
  common.extend({
    model: text().default('dall-e-2'),
    prompt: prose().default(''),
    responseFormat: z.enum(['binaryData', 'imageUrl']).default('binaryData'),
    options: options({
      n: number().optional(),
      quality: text().optional(),
      size: text().optional(),
      style: text().optional(),
    }),
  }),
  async (context, { model, prompt, responseFormat, options: given, requestOptions }) => {
    const timeoutMs = await prepare(context, requestOptions);
    const json = { model, prompt, response_format: responseFormat === 'imageUrl' ? 'url' : 'b64_json', ...given };
    return storeImages(
      context,
      await openAi.fetchJson(context, '/images/generations', { body: { json }, timeoutMs }),
      'data',
    );
  },
);

const operations = byOperation({
  text: { complete: completeText, moderate },
  chat: { complete: completeChat },
  image: { create: createImage },
});

export const olderOpenAi = defineRootNode({
  type: 'n8n-nodes-base.openAi',
  versions: [1, 1.1],
  title: 'OpenAI (older)',
  summary: 'Completes a text or a chat, moderates text and makes images.',
  ...operations,
  upgrade(saved) {
    const { chatModel, imageModel, ...parameters } = operations.upgrade(saved);
    const model = parameters.resource === 'chat' ? chatModel : parameters.resource === 'image' ? imageModel : undefined;
    return model === undefined ? parameters : { ...parameters, model };
  },
  refuse: ({ parameters }) =>
    refuseIfSet(parameters, {
      'requestOptions.proxy': NO_SUCH_CONNECTION,
      'requestOptions.allowUnauthorizedCerts': NO_SUCH_CONNECTION,
    }),
  credentials: () => ['openAiApi'],
});

async function fetchChoices(
  context: ItemContext<unknown>,
  path: string,
  { model, simplifyOutput, requestOptions, options: given }: z.infer<typeof tuned> & { model: string },
  input: object,
): Promise<Item[]> {
  const { topP, maxTokens, ...tuning } = given;
  const body = { model, ...tuning, top_p: topP, ...tokenLimitOf(model, maxTokens), ...input };
  const answer = await openAi.complete(context, path, body, await prepare(context, requestOptions));
  return asItems(simplifyOutput ? listAt(answer, 'choices') : [answer]);
}

/** Pauses between two batches, and gives the timeout. */
async function prepare(
  context: ItemContext<unknown>,
  { batching, timeout }: z.infer<typeof common>['requestOptions'],
): Promise<number | undefined> {
  const { batchSize = -1, batchInterval = 0 } = batching.batch ?? {};
  await pauseBeforeBatch(context, { batchSize, delayBetweenBatches: batchSize < 0 ? 0 : batchInterval });
  return timeout;
}
