import type { Env } from '../../env.ts';
import { mayReadVariables } from '../../store/variables.ts';
import type { NewVersion, Release } from '../../store/workflows.ts';
import type { Problem } from '../../workflow/definition.ts';
import { describeProblem, isError } from '../../workflow/problems.ts';
import { ApiError, summarise } from '../errors.ts';
import { checkCredentials } from './credential-uses.ts';
import { reviewAlone } from './review-alone.ts';
import { checkOtherWorkflows } from './workflow-uses.ts';

/** All checks of publishing, except for clashes with other workflows' paths, which only the write can detect. */
export async function review(
  env: Env,
  { id, definition }: NewVersion,
): Promise<{ release: Release; problems: Problem[] }> {
  const { validNodes, routes, problems } = await reviewAlone(definition);
  const credentials = await checkCredentials(env, validNodes);
  const usesVariables = mayReadVariables(definition);
  return {
    release: { versionId: id, routes, credentials: credentials.uses, usesVariables },
    problems: [...problems, ...credentials.problems, ...(await checkOtherWorkflows(env, definition, validNodes))],
  };
}

/** Refuses a version that has an error, and gives the warnings of one that has none. */
export async function prepareRelease(
  env: Env,
  version: NewVersion,
): Promise<{ release: Release; warnings: Problem[] }> {
  const { release, problems } = await review(env, version);
  refuseErrors(problems, 'The workflow cannot be published.');
  return { release, warnings: problems };
}

export function refuseErrors(problems: Problem[], lead: string): void {
  const errors = problems.filter(isError);
  if (errors.length > 0)
    throw new ApiError(400, 'invalid_workflow', `${lead} ${summarise(errors.map(describeProblem))}`, problems);
}
