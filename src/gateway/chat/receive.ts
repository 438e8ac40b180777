import type { Env } from '../../env.ts';
import { loadEventFacts } from '../../execution/host/facts.ts';
import { createRemoteMemory } from '../../execution/host/memory.ts';
import { readTrigger } from '../../execution/trigger-parameters.ts';
import { loadWorkflow } from '../../execution/workflows.ts';
import { jsonIn } from '../../formats/json.ts';
import type { ChatParameters } from '../../nodes/ai/chat/trigger.ts';
import { serialized, sessionScope } from '../../nodes/ai/memory/serialized.ts';
import type { ChatMessage } from '../../nodes/ai/supplies.ts';
import type { Item } from '../../workflow/items.ts';
import { isObject, type JsonObject } from '../../workflow/json.ts';
import type { AdmitResult } from '../admission.ts';
import { refusal } from '../answers/declined.ts';
import { compileSetting } from '../routing/compiled-setting.ts';
import type { Endpoint } from '../routing/endpoint.ts';
import { chatPage } from './page.ts';

/** The item for a chat's message, or the answer to a request that starts nothing: the page, or earlier messages. */
export async function readChat(
  env: Env,
  endpoint: Endpoint,
  method: string,
  received: Item,
): Promise<Item | AdmitResult> {
  const { parameters } = await readTrigger<ChatParameters>(env, endpoint);
  if (!parameters.public && endpoint.mode !== 'manual') {
    return refusal(404, 'not_found', 'This chat is not public. Turn "public" on in its Chat Trigger.');
  }
  if (method === 'GET') {
    if (parameters.mode === 'hostedChat') return { outcome: 'shown', response: chatPage(parameters) };
    return refusal(404, 'not_found', 'This chat has no page. It takes messages by POST.');
  }
  const { body } = received.json;
  if (!isObject(body))
    return refusal(400, 'invalid_input', 'A message is an object, such as { "sessionId": "…", "chatInput": "…" }.');
  const item = messageOf(body, received);
  const { loadPreviousSession } = parameters.options;
  if (body.action !== 'loadPreviousSession' || loadPreviousSession === 'manually') return item;
  const messages = loadPreviousSession === 'memory' ? await loadEarlierMessages(env, endpoint, item) : [];
  return { outcome: 'shown', response: Response.json({ data: messages.map(serialized) }) };
}

function messageOf(body: JsonObject, { binary }: Item): Item {
  // A message with files comes as a form, whose fields are all text.
  const json = typeof body.metadata === 'string' ? { ...body, metadata: jsonIn(body.metadata) ?? body.metadata } : body;
  if (!binary) return { json };
  const files = Object.entries(binary).map(([binaryKey, { id: _, bytes: __, ...file }]) => ({ ...file, binaryKey }));
  return { json: { ...json, files }, binary };
}

async function loadEarlierMessages(
  env: Env,
  { config, versionId, node, mode }: Endpoint,
  item: Item,
): Promise<ChatMessage[]> {
  const workflow = await loadWorkflow(env, versionId);
  const { graph, nodes } = workflow.compiled;
  const memory = graph.get(node)?.attached.find(({ kind }) => kind === 'ai_memory');
  const { sessionIdType, sessionKey = '' } = nodes.get(memory?.from ?? '')?.saved.parameters ?? {};
  const execution = await loadEventFacts(env, workflow, config, mode);
  const key =
    sessionIdType === 'customKey'
      ? await compileSetting(sessionKey, { execution, node }, String)(item)
      : item.json.sessionId;
  if (!memory || !key) return [];
  const messages = (await createRemoteMemory(env, config.workflowId).list(sessionScope(String(key)))) as ChatMessage[];
  return messages.filter(({ isHidden }) => !isHidden);
}
