import type { JsonObject } from '../../../../workflow/json.ts';
import { asObject } from '../../../../workflow/json.ts';
import type { SavedNode } from '../../../definition.ts';

export function upgradeGmail({ parameters, version }: SavedNode): JsonObject {
  if (version >= 2) return parameters;
  const { resource = 'draft', additionalFields, includeHtml, htmlMessage = '', toList = [], ...kept } = parameters;
  if (resource === 'messageLabel') {
    return { ...kept, resource: 'message', operation: kept.operation === 'remove' ? 'removeLabels' : 'addLabels' };
  }
  const operation = kept.operation ?? (resource === 'message' ? 'send' : 'create');
  const base = { ...kept, resource, operation };
  if (resource === 'label') {
    const { labelListVisibility = 'labelShow', messageListVisibility = 'show' } = kept;
    return { ...base, options: { labelListVisibility, messageListVisibility } };
  }
  const further = asObject(additionalFields);
  if (operation === 'get' || operation === 'getAll') {
    const { q = '', labelIds = [], includeSpamTrash = false, ...reading } = further;
    const options = {
      downloadAttachments: true,
      ...reading,
      ...(resource === 'draft' && operation === 'getAll' && { includeSpamTrash }),
    };
    return { limit: 10, ...base, simple: false, filters: { q, labelIds, includeSpamTrash }, options };
  }
  const { toList: draftTo = [], ...options } = further;
  const body = { emailType: 'text', ...(includeHtml === true && { htmlMessage }) };
  return {
    ...base,
    ...body,
    sendTo: toList,
    options: resource === 'draft' ? { ...options, sendTo: draftTo } : options,
  };
}
