// The parts of a Chat Trigger that the gateway uses. This file loads with the gateway, so it imports no schema.
import type { WorkflowNode } from '../../../workflow/definition.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { getPath } from '../../../workflow/paths.ts';
import type { Address } from '../../webhook/address.ts';

export const CHAT_TRIGGER_TYPE = '@n8n/n8n-nodes-langchain.chatTrigger';

export function chatAddressOf({ webhookId }: WorkflowNode): Address {
  const path = `${webhookId}/chat`;
  return { paths: webhookId ? [path] : [], shown: path, methods: ['POST', 'GET'] };
}

/** The chat's authentication and response settings, as parameters of the Webhook node. */
export function chatAsWebhook(parameters: JsonObject): JsonObject {
  return {
    authentication: parameters.public === true ? (parameters.authentication ?? 'none') : 'none',
    responseMode: getPath(parameters, 'options.responseMode') ?? 'lastNode',
    options: {
      allowedOrigins: getPath(parameters, 'options.allowedOrigins') ?? '*',
      binaryPropertyName: 'data',
      encoding: getPath(parameters, 'options.encoding') ?? '',
    },
  };
}
