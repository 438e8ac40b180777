import { onTestFinished } from 'vitest';
import type { Memory } from '../../../src/nodes/services.ts';
import type { WorkflowNode } from '../../../src/workflow/definition.ts';
import { type Answer, listen, type Received } from '../../support/server.ts';
import { node, workflow } from '../../support/workflows.ts';

export const KEY = 'sk-a-key-for-the-tests';
export const USAGE = { prompt_tokens: 7, completion_tokens: 3, total_tokens: 10 };

/** A text, calls of tools, or a whole HTTP answer. */
export type Line = string | [name: string, input: unknown][] | Answer;

export const ai = (name: string, type: string, version: number, parameters = {}, rest = {}) =>
  node(name, type.includes('.') ? type : `@n8n/n8n-nodes-langchain.${type}`, version, parameters, rest);

export const uses = (type: string) => ({ credentials: { [type]: { id: type } } });

export const chatModel = (name = 'Model', options = {}, rest: object = uses('openAiApi')) =>
  ai(
    name,
    'lmChatOpenAi',
    1.2,
    { model: { __rl: true, mode: 'list', value: 'gpt-4o', cachedResultName: 'gpt-4o' }, options },
    rest,
  );

export const agent = (parameters = {}, version = 1.7, rest = {}) =>
  ai('Root', 'agent', version, { promptType: 'define', text: 'Hello', ...parameters }, rest);

function kindOf({ type }: WorkflowNode) {
  if (/\.lm/.test(type)) return 'ai_languageModel';
  if (/\.memory/.test(type)) return 'ai_memory';
  if (/\.outputParser/.test(type)) return 'ai_outputParser';
  if (/\.textSplitter/.test(type)) return 'ai_textSplitter';
  return /\.document/.test(type) ? 'ai_document' : 'ai_tool';
}

/** The trigger, then the root with its sub-nodes. `[sub, name]` serves the node of that name instead. */
export function withSubNodes(
  trigger: WorkflowNode,
  root: WorkflowNode,
  subs: (WorkflowNode | [WorkflowNode, string])[],
) {
  const pairs = subs.map((sub) => (Array.isArray(sub) ? sub : ([sub, root.name] as const)));
  const edges = pairs.map(([sub, served]) => `${sub.name}>${served}~${kindOf(sub)}`);
  return workflow([trigger, root, ...pairs.map(([sub]) => sub)], { edges: [`${trigger.name}>${root.name}`, ...edges] });
}

export function completion(line: Line, { text }: Pick<Received, 'text'>): Answer {
  if (typeof line !== 'string' && !Array.isArray(line)) return line;
  const calls = Array.isArray(line)
    ? line.map(([name, input], index) => ({
        index,
        id: `call_${index}`,
        type: 'function',
        function: { name, arguments: JSON.stringify(input) },
      }))
    : undefined;
  const message = { role: 'assistant', content: calls ? null : line, tool_calls: calls };
  const finish_reason = calls ? 'tool_calls' : 'stop';
  if (!JSON.parse(text).stream)
    return { json: { id: 'c', choices: [{ index: 0, message, finish_reason }], usage: USAGE } };
  const deltas = calls
    ? [message]
    : String(line)
        .split(/(?= )/)
        .map((content) => ({ content }));
  return events([
    ...deltas.map((delta) => ({ choices: [{ delta }] })),
    { choices: [{ delta: {}, finish_reason }], usage: USAGE },
  ]);
}

export function events(chunks: object[]): Answer {
  return {
    headers: { 'content-type': 'text/event-stream' },
    body: chunks.map((chunk) => `data: ${JSON.stringify(chunk)}\n\n`).join(''),
  };
}

/** A server in OpenAI's shape that sends these replies in order, and then repeats the last. */
export async function modelServer(...lines: Line[]) {
  const server = await listen((request) =>
    completion(lines[Math.min(server.received.length, lines.length) - 1], request),
  );
  onTestFinished(server.close);
  const sent = (index = -1) => JSON.parse(server.received.at(index)?.text ?? 'null');
  return {
    ...server,
    sent,
    credentials: { openAiApi: { apiKey: KEY, url: `${server.url}/v1` } },
    /** The tool results in the last request to the model. */
    observations: (): string[] =>
      sent().messages.flatMap(({ role, content }: { role: string; content: string }) =>
        role === 'tool' ? content : [],
      ),
  };
}

/** An in-process memory store. The coordinator's store is tested on the Worker. */
export function memoryInProcess() {
  const lists = new Map<string, unknown[]>();
  return {
    list: async (scope) => lists.get(scope) ?? [],
    append: async ({ scope, entries, replaces }) =>
      void lists.set(scope, [...((!replaces && lists.get(scope)) || []), ...entries]),
    forget: async (scope) => void lists.delete(scope),
  } as Memory;
}
