import type { WorkflowNode } from '../../../workflow/definition.ts';
import type { Address } from '../../webhook/address.ts';

const SERVICES = ['github', 'shopify', 'slack', 'stripe', 'telegram', 'typeform'];
const TYPES = new Set(SERVICES.map((service) => `n8n-nodes-base.${service}Trigger`));

/** Checks the type name alone, because routes are built without loading the node definitions. */
export function isAppHook({ type }: WorkflowNode): boolean {
  return TYPES.has(type);
}

export function appHookAddressOf({ webhookId }: WorkflowNode): Address {
  const path = `${webhookId}/webhook`;
  return { paths: webhookId ? [path] : [], shown: path, methods: ['POST'] };
}
