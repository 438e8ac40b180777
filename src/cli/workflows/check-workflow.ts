import { reviewAlone } from '../../api/workflows/review-alone.ts';
import { startsOf } from '../../engine/checking/check.ts';
import type { CompiledNode } from '../../engine/compile.ts';
import { messageOf } from '../../lib/errors.ts';
import { credentialReferenceOf, type Problem, type WorkflowDefinition } from '../../workflow/definition.ts';
import { describeProblem, isError } from '../../workflow/problems.ts';

export interface NeededCredential {
  type: string;
  id?: string;
  name?: string;
}

export interface CheckResult {
  runnable: boolean;
  starts: 'published' | 'byHand' | 'never';
  problems: (Problem & { nodeType?: string; nodeVersion?: number })[];
  credentials: NeededCredential[];
}

/** Runs the checks of publishing, assuming that the instance has the workflow's credentials and sub-workflows. */
export async function checkWorkflow(definition: WorkflowDefinition): Promise<CheckResult> {
  try {
    const { workflow, problems } = await reviewAlone(definition);
    const needed = [...workflow.nodes.values()].flatMap(credentialsOf);
    return {
      runnable: !problems.some(isError),
      starts: startsOf(workflow),
      problems: problems.map((problem) => {
        const { type, version } = (problem.node !== undefined && workflow.nodes.get(problem.node)?.facts) || {};
        return { ...problem, message: describeProblem(problem), nodeType: type, nodeVersion: version };
      }),
      credentials: [...new Map(needed.map((credential) => [JSON.stringify(credential), credential])).values()],
    };
  } catch (error) {
    return failedCheck(`It could not be checked: ${messageOf(error)}`);
  }
}

export function failedCheck(message: string): CheckResult {
  return { runnable: false, starts: 'never', problems: [{ severity: 'error', message }], credentials: [] };
}

function credentialsOf({ node, definition, saved, fault }: CompiledNode): NeededCredential[] {
  if (node.disabled) return [];
  const types = fault ? Object.keys(node.credentials ?? {}) : (definition?.credentials?.(saved) ?? []);
  return types.map((type) => ({ type, ...credentialReferenceOf(node, type) }));
}
