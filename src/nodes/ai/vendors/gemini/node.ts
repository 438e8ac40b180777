import { getOwn } from '../../../../workflow/json.ts';
import { aiType, defineRootNode } from '../../supplies.ts';
import { byOperation } from '../operation.ts';
import { analysisOf, editImage, generateImage, transcribe } from './media.ts';
import { message } from './message.ts';

const DEFAULT_MODELS: Record<string, string> = {
  message: 'models/gemini-3-flash-preview',
  generate: 'models/gemini-3.1-flash-image-preview',
};

const operations = byOperation({
  text: { message },
  image: { generate: generateImage, analyze: analysisOf('image'), edit: editImage },
  audio: { transcribe, analyze: analysisOf('audio') },
  document: { analyze: analysisOf('document') },
  video: { analyze: analysisOf('video') },
});

export const geminiNode = defineRootNode({
  type: aiType('googleGemini'),
  versions: [1, 1.1, 1.2],
  title: 'Google Gemini',
  summary: 'Messages a model, reads images, sound, video and documents, and makes images.',
  ...operations,
  upgrade(saved) {
    // n8n's default video operation is "generate", which must be refused and not mistaken for "analyze".
    if (saved.parameters.resource === 'video') return { operation: 'generate', ...saved.parameters };
    const parameters = operations.upgrade(saved);
    const modelId = saved.version >= 1.2 && getOwn(DEFAULT_MODELS, String(parameters.operation));
    return modelId ? { modelId, ...parameters } : parameters;
  },
  credentials: () => ['googlePalmApi'],
  accepts: ['ai_tool'],
});
