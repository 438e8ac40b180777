import { parseJson } from '../../formats/json.ts';
import { isObject, type Json, type JsonObject } from '../../workflow/json.ts';

import { tidyWorkflow } from '../../workflow/tidy.ts';

/** The workflow in an export, a template or copied nodes, also inside a Markdown fence. Its errors can be shown. */
export function workflowIn(text: string, fallbackName: string): JsonObject {
  const parsed = parseJson(text.trim().replace(/^```\w*\s|\s```$/g, ''));
  const [given, ...others] = Array.isArray(parsed) ? parsed : [parsed];
  // A template has "nodes" too, which only lists the types in its "workflow".
  const workflow: Json | undefined =
    isObject(given) && isObject(given.workflow) ? { name: given.name ?? null, ...given.workflow } : given;
  if (!isObject(workflow) || !Array.isArray(workflow.nodes)) throw new Error('This is no workflow: it has no "nodes".');
  if (others.length > 0) throw new Error(`These are ${others.length + 1} workflows. Import them with "weir import".`);
  return tidyWorkflow(workflow, fallbackName);
}
