import type { WorkflowDefinition } from '../../../workflow/definition.ts';
import { INSTANCE_FIELDS, UNSET_FIELDS } from '../../../workflow/instance-fields.ts';
import { getOwn, isObject } from '../../../workflow/json.ts';

/** The editable fields of a workflow from the API. */
export function documentOf(answer: WorkflowDefinition): WorkflowDefinition {
  const own = Object.entries(answer).filter(([field]) => !INSTANCE_FIELDS.has(field));
  return Object.fromEntries(own) as WorkflowDefinition;
}

/** The text of a file, without the fields that only the API's answer added. */
export function exportOf(document: WorkflowDefinition): string {
  const own = Object.entries(document).filter(
    ([field, value]) => field === 'settings' || !isSame(value, getOwn<unknown>(UNSET_FIELDS, field)),
  );
  return `${JSON.stringify(Object.fromEntries(own), null, 2)}\n`;
}

/** Whether two JSON values are equal, whatever the order of their keys. */
export function isSame(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a))
    return Array.isArray(b) && a.length === b.length && a.every((entry, at) => isSame(entry, b[at]));
  if (!isObject(a) || !isObject(b)) return false;
  return [...new Set([...Object.keys(a), ...Object.keys(b)])].every((key) => isSame(getOwn(a, key), getOwn(b, key)));
}

export function withoutKeys<T>(object: Record<string, T>, keys: ReadonlySet<string>): Record<string, T> {
  return Object.fromEntries(Object.entries(object).filter(([key]) => !keys.has(key)));
}
