import { credentialReferenceOf, type WorkflowDefinition, type WorkflowNode } from '../../workflow/definition.ts';
import { isObject, type Json } from '../../workflow/json.ts';
import type { NeededCredential } from '../workflows/check-workflow.ts';
import { idIn } from '../workflows/read-export.ts';

const CALLS_A_WORKFLOW = /\.(executeWorkflow|toolWorkflow|retrieverWorkflow)$/;

export interface WorkflowReference {
  id: string;
  /** The name that the editor cached for the id. */
  name?: string;
  /** False for a workflow that is only allowed to call this one. */
  isCalled: boolean;
}

/** Maps a reference in the export to its counterpart on the instance, if there is one. */
export interface Resolver {
  workflow(reference: WorkflowReference): string | undefined;
  credential(reference: NeededCredential): { id: string; name: string } | undefined;
}

/** A copy with this instance's ids. A reference that cannot be resolved stays as it is. */
export function repairReferences(definition: WorkflowDefinition, resolver: Resolver): WorkflowDefinition {
  const { nodes, settings } = definition;
  const repaired = { ...definition, nodes: nodes.map((node) => repairNode(node, resolver)) };
  if (!settings) return repaired;
  const { errorWorkflow, callerIds } = settings;
  const caller = (id: string): string => resolver.workflow({ id, isCalled: false }) ?? id;
  return {
    ...repaired,
    settings: {
      ...settings,
      ...(errorWorkflow && errorWorkflow !== 'DEFAULT' && { errorWorkflow: repairId(errorWorkflow, resolver) }),
      ...(typeof callerIds === 'string' && { callerIds: callerIds.replace(/[^\s,]+/g, caller) }),
    },
  };
}

function repairNode(node: WorkflowNode, resolver: Resolver): WorkflowNode {
  const { parameters, credentials } = node;
  const repaired = { ...node };
  if (CALLS_A_WORKFLOW.test(node.type) && parameters?.workflowId && (parameters.source ?? 'database') === 'database') {
    repaired.parameters = { ...parameters, workflowId: repairId(parameters.workflowId, resolver) };
  }
  if (credentials) {
    repaired.credentials = Object.fromEntries(
      Object.entries(credentials).map(([type, given]) => [
        type,
        resolver.credential({ type, ...credentialReferenceOf(node, type) }) ?? given,
      ]),
    );
  }
  return repaired;
}

function repairId(given: Json, resolver: Resolver): Json {
  const locator = isObject(given) ? given : undefined;
  const written = idIn(locator ? locator.value : given)?.replace(/^=/, '');
  if (!written || written.includes('{{')) return given;
  const id = resolver.workflow({ id: written.trim(), name: idIn(locator?.cachedResultName), isCalled: true });
  if (id === undefined || id === written) return given;
  return locator
    ? { ...locator, value: id, ...(locator.cachedResultUrl && { cachedResultUrl: `/workflow/${id}` }) }
    : id;
}
