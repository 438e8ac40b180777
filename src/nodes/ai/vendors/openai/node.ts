import { asObject } from '../../../../workflow/json.ts';
import { aiType, defineRootNode } from '../../supplies.ts';
import { byOperation } from '../operation.ts';
import * as media from './media.ts';
import { analyzeImage, respond } from './responses.ts';
import { classify, message } from './text.ts';

const NO_ASSISTANTS =
  "OpenAI shut its Assistants API down on 26 August 2026. Give the assistant's instructions to an AI Agent with a memory, or to version 2 of this node, whose fileSearch reads its vector stores.";

const audio = { generate: media.generateAudio, transcribe: media.transcribe, translate: media.translate };
const file = { upload: media.uploadFile, list: media.listFiles, deleteFile: media.deleteFile };
const common = { type: aiType('openAi'), credentials: () => ['openAiApi'], accepts: ['ai_tool'] };

export const openAiNode = defineRootNode({
  ...common,
  versions: [1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8],
  title: 'OpenAI',
  summary: 'Messages a model, makes and reads images and speech, moderates text and manages files.',
  ...byOperation({
    text: { message, classify },
    image: { generate: media.generateImage, analyze: media.analyzeImage },
    audio,
    file,
  }),
  refuse: ({ parameters }) =>
    parameters.resource === 'assistant' ? [{ field: 'resource', message: NO_ASSISTANTS }] : [],
});

const withResponses = byOperation({
  text: { response: respond, classify },
  image: { generate: media.generateImage, analyze: analyzeImage },
  audio,
  file,
});

export const openAiResponsesNode = defineRootNode({
  ...common,
  versions: [2, 2.1, 2.2, 2.3],
  title: 'OpenAI (Responses)',
  summary: 'As the OpenAI node, with the Responses API for text and for reading images.',
  ...withResponses,
  upgrade(saved) {
    const parameters = withResponses.upgrade(saved);
    const { resource, operation, modelId = 'gpt-image-1-mini', options } = parameters;
    if (resource === 'image' && operation === 'generate' && saved.version >= 2.2)
      return { ...parameters, model: modelId };
    if (operation !== 'upload') return parameters;
    return { ...parameters, options: { purpose: 'user_data', ...asObject(options) } };
  },
});
