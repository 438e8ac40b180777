import { CHAT_TRIGGER_TYPE, chatAddressOf } from '../../nodes/ai/chat/address.ts';
import { appHookAddressOf, isAppHook } from '../../nodes/apps/hooks/address.ts';
import { FORM_TRIGGER_TYPE, formAddressOf } from '../../nodes/forms/address.ts';
import { folderOf, UPLOAD_TRIGGER_TYPE } from '../../nodes/triggers/upload-folder.ts';
import { type Address, addressOf, WEBHOOK_TYPE } from '../../nodes/webhook/address.ts';
import type { WorkflowNode } from '../../workflow/definition.ts';

export interface TriggerAddress {
  kind: 'webhook' | 'app' | 'chat' | 'form' | 'upload';
  /** The first segment of its URLs. */
  surface: string;
  address: Address;
}

/** Where a trigger is called, if it is one that has a URL. */
export function triggerAddressOf(node: WorkflowNode): TriggerAddress | undefined {
  if (node.type === WEBHOOK_TYPE) return { kind: 'webhook', surface: 'webhook', address: addressOf(node) };
  if (isAppHook(node)) return { kind: 'app', surface: 'webhook', address: appHookAddressOf(node) };
  if (node.type === CHAT_TRIGGER_TYPE) return { kind: 'chat', surface: 'webhook', address: chatAddressOf(node) };
  if (node.type === FORM_TRIGGER_TYPE) return { kind: 'form', ...formAddressOf(node) };
  if (node.type !== UPLOAD_TRIGGER_TYPE) return undefined;
  const folder = folderOf(node);
  return { kind: 'upload', surface: 'uploads', address: { paths: [folder], shown: folder, methods: ['PUT'] } };
}
