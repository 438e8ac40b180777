import type {
  LanguageModelV4,
  LanguageModelV4CallOptions,
  LanguageModelV4Content,
  LanguageModelV4GenerateResult,
  LanguageModelV4Reasoning,
  LanguageModelV4Text,
} from '@ai-sdk/provider';
import { Unreachable } from '../../../egress/errors.ts';
import { NodeError } from '../../../workflow/errors.ts';
import { isObject, type JsonObject } from '../../../workflow/json.ts';
import { parseArguments } from '../tools/arguments.ts';

type Block = LanguageModelV4Text | LanguageModelV4Reasoning;

export type Generated = Pick<LanguageModelV4GenerateResult, 'content' | 'finishReason' | 'usage'>;

/** With `onText` the answer is streamed, and assembled as it arrives. */
export async function generate(
  model: LanguageModelV4,
  options: LanguageModelV4CallOptions,
  onText?: (text: string) => void,
): Promise<Generated> {
  if (!onText) return model.doGenerate(options);
  const content: LanguageModelV4Content[] = [];
  const open = new Map<string, Block>();
  let ending: Omit<Generated, 'content'> | undefined;
  for await (const part of (await model.doStream(options)).stream) {
    if (part.type === 'error') throw streamError(part.error);
    if (part.type === 'finish') ending = part;
    else if (part.type === 'tool-call') content.push(part);
    else if (/^(text|reasoning)-/.test(part.type) && 'id' in part) {
      const type = part.type.startsWith('text') ? 'text' : 'reasoning';
      const block: Block = open.get(type + part.id) ?? { type, text: '' };
      if (!open.has(type + part.id)) content.push(block);
      open.set(type + part.id, block);
      if ('delta' in part) block.text += part.delta;
      if ('providerMetadata' in part && part.providerMetadata) block.providerMetadata = part.providerMetadata;
      if (part.type === 'text-delta' && part.delta) onText(part.delta);
    }
  }
  if (!ending?.finishReason.raw) throw new Unreachable("The model's answer broke off.", 'ECONNRESET');
  return { ...ending, content };
}

/** The parts of an answer as plain JSON, in the form in which they go back to the model. */
export function partsOf(content: LanguageModelV4Content[]): JsonObject[] {
  return content.flatMap((part): JsonObject[] => {
    const signed = part.providerMetadata && { providerOptions: part.providerMetadata as JsonObject };
    if (part.type === 'tool-call') {
      const { type, toolCallId, toolName, input } = part;
      return [{ type, toolCallId, toolName, input: parseArguments(input), ...signed }];
    }
    const isWritten = (part.type === 'text' && part.text !== '') || part.type === 'reasoning';
    return isWritten ? [{ type: part.type, text: part.text, ...signed }] : [];
  });
}

function streamError(error: unknown): NodeError {
  return new NodeError(`The model failed in the middle of its answer: ${isObject(error) ? error.message : error}`);
}
