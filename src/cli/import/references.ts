import { credentialReferenceOf, type WorkflowDefinition, type WorkflowNode } from '../../workflow/definition.ts';
import { isObject, type Json } from '../../workflow/json.ts';
import { idIn } from '../workflows/read-export.ts';
import type { NeededCredential } from '../workflows/verdict.ts';

const CALLS_A_WORKFLOW = /\.(executeWorkflow|toolWorkflow|retrieverWorkflow)$/;

export interface WorkflowReference {
  id: string;
  /** What the editor last showed for the id. */
  name?: string;
  /** False for a workflow that is only allowed to call this one. */
  isCalled: boolean;
}

/** Each gives what the instance has for a reference of the export, if anything. */
export interface Directory {
  workflow(reference: WorkflowReference): string | undefined;
  credential(reference: NeededCredential): { id: string; name: string } | undefined;
}

/** A copy with this instance's ids. A reference that the directory lacks stays as it is. */
export function repairReferences(definition: WorkflowDefinition, directory: Directory): WorkflowDefinition {
  const { nodes, settings } = definition;
  const repaired = { ...definition, nodes: nodes.map((node) => repairNode(node, directory)) };
  if (!settings) return repaired;
  const { errorWorkflow, callerIds } = settings;
  const caller = (id: string): string => directory.workflow({ id, isCalled: false }) ?? id;
  return {
    ...repaired,
    settings: {
      ...settings,
      ...(errorWorkflow && errorWorkflow !== 'DEFAULT' && { errorWorkflow: repairId(errorWorkflow, directory) }),
      ...(typeof callerIds === 'string' && { callerIds: callerIds.replace(/[^\s,]+/g, caller) }),
    },
  };
}

function repairNode(node: WorkflowNode, directory: Directory): WorkflowNode {
  const { parameters, credentials } = node;
  const repaired = { ...node };
  if (CALLS_A_WORKFLOW.test(node.type) && parameters?.workflowId && (parameters.source ?? 'database') === 'database') {
    repaired.parameters = { ...parameters, workflowId: repairId(parameters.workflowId, directory) };
  }
  if (credentials) {
    repaired.credentials = Object.fromEntries(
      Object.entries(credentials).map(([type, given]) => [
        type,
        directory.credential({ type, ...credentialReferenceOf(node, type) }) ?? given,
      ]),
    );
  }
  return repaired;
}

function repairId(given: Json, directory: Directory): Json {
  const locator = isObject(given) ? given : undefined;
  const written = idIn(locator ? locator.value : given)?.replace(/^=/, '');
  if (!written || written.includes('{{')) return given;
  const id = directory.workflow({ id: written.trim(), name: idIn(locator?.cachedResultName), isCalled: true });
  if (id === undefined || id === written) return given;
  return locator
    ? { ...locator, value: id, ...(locator.cachedResultUrl && { cachedResultUrl: `/workflow/${id}` }) }
    : id;
}
