import { ApiError } from '../../api/errors.ts';
import { Refused } from '../instance.ts';
import type { CheckResult, NeededCredential } from '../workflows/check-workflow.ts';

export type Outcome = 'created' | 'updated' | 'unchanged';

export interface ImportedWorkflow extends Pick<CheckResult, 'runnable' | 'problems'> {
  source: string;
  id: string;
  name: string;
  outcome: Outcome;
  published: boolean;
  webhooks: string[];
  /** The ids of workflows that it calls, and that neither the import nor the instance has. */
  missingWorkflows: string[];
}

export class Report {
  readonly workflows: ImportedWorkflow[] = [];
  readonly credentials: { id: string; name: string; type: string; outcome: Outcome }[] = [];
  readonly variables: { key: string; outcome: Outcome }[] = [];
  readonly missingCredentials: (Omit<NeededCredential, 'id'> & { usedBy: string[] })[] = [];
  readonly failures: { source: string; message: string }[] = [];

  /** An entry that the API refuses does not stop the import. A 401 or 403 does, as every entry would get it. */
  async attempt(source: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const isRefusal = error instanceof Refused || error instanceof ApiError;
      if (!isRefusal || error.status === 401 || error.status === 403) throw error;
      this.failures.push({ source, message: error.message });
    }
  }

  lacks({ type, name }: NeededCredential, workflow: string): void {
    const known = this.missingCredentials.find((missing) => missing.type === type && missing.name === name);
    if (known) known.usedBy.push(workflow);
    else this.missingCredentials.push({ type, name, usedBy: [workflow] });
  }
}
