import type { LanguageModelV4FilePart } from '@ai-sdk/provider';
import { LIMITS } from '../../limits.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { FileRef, FileStore } from '../../workflow/items.ts';
import { getOwn } from '../../workflow/json.ts';
import type { ChatMessage, Message } from './supplies.ts';

const SPEAKERS = { system: 'System', user: 'Human', assistant: 'AI', tool: 'Tool' };

export function asMessage({ role, text }: ChatMessage): Message {
  return role === 'system' ? { role, content: text } : { role, content: [{ type: 'text', text }] };
}

export const systemMessageOf = (text: string): Message => asMessage({ role: 'system', text });

export function userMessageOf(text: string, files: LanguageModelV4FilePart[] = []): Message {
  return { role: 'user', content: [{ type: 'text', text }, ...files] };
}

/** Files are sent inline in the model's request, so the whole file is read into memory. */
export async function readWhole(file: FileRef, files: FileStore): Promise<Uint8Array> {
  if (file.bytes <= LIMITS.parsedBodyBytes) return files.read(file);
  throw new NodeError(`The file has ${file.bytes} bytes, and a model can be given ${LIMITS.parsedBodyBytes}.`, {
    description: 'Make it smaller, or give the model its URL.',
  });
}

export async function readFilePart(file: FileRef, files: FileStore): Promise<LanguageModelV4FilePart> {
  const data = { type: 'data', data: await readWhole(file, files) } as const;
  return { type: 'file', mediaType: file.mimeType, filename: file.fileName, data };
}

/** A message as one text, for the history. Files are only named. */
export function describeMessage({ role, content }: Message): string {
  if (typeof content === 'string') return `${SPEAKERS[role]}: ${content}`;
  const parts = content.flatMap((part) => {
    if (part.type === 'text') return part.text;
    if (part.type === 'file') return `[${part.mediaType}]`;
    if (part.type === 'tool-call') return `${part.toolName}(${JSON.stringify(part.input)})`;
    return part.type === 'tool-result' && part.output.type === 'text' ? part.output.value : [];
  });
  return `${SPEAKERS[role]}: ${parts.join('\n')}`;
}

/** Fills in `{name}`, in one pass so that braces in a value stay as they are. `{{` and `}}` stand for single braces. */
export function fillTemplate(template: string, values: Record<string, string>): string {
  return template.replace(/\{\{|\}\}|\{(\w+)\}/g, (whole, name?: string) =>
    name === undefined ? whole.slice(1) : (getOwn(values, name) ?? whole),
  );
}
