import { useRef, useState } from 'react';
import { messageOf } from '../../../lib/errors.ts';
import { api, at, WeirError } from '../../api/client.ts';
import { refresh, SESSION } from '../../api/queries.ts';
import type { Workflow } from '../../api/shapes.ts';
import { countOf } from '../../ui/format.ts';
import { toast } from '../../ui/toast.tsx';
import type { Draft } from './draft.ts';

export interface Saving {
  isBusy: boolean;
  /** Someone else's newer version, which caused a save to be refused. */
  conflict?: Workflow;
  endConflict(): void;
  /** Why the last request failed. */
  refusal?: string;
  dismiss(): void;
  /** Saves the draft and leaves what is published alone. Says whether it is saved. */
  save(): Promise<boolean>;
  /** The draft, or an earlier version. */
  publish(versionId?: string): Promise<boolean>;
  unpublish(): Promise<boolean>;
  restore(versionId: string): Promise<boolean>;
}

export function useSaving(draft: Draft): Saving {
  const [pending, setPending] = useState(0);
  const [conflict, setConflict] = useState<Workflow>();
  const [refusal, setRefusal] = useState<string>();
  const queue = useRef(Promise.resolve(true));
  const path = at`/workflows/${draft.state.get().saved.id}`;

  const explain = async (error: unknown): Promise<false> => {
    const failure = error instanceof WeirError ? error : undefined;
    if (failure?.status === 401) void refresh(SESSION);
    const theirs = failure?.code === 'version_conflict' && (await api<Workflow>('GET', path).catch(() => undefined));
    if (theirs) setConflict(theirs);
    else setRefusal(messageOf(error));
    return false;
  };
  // One at a time, or a second save would start from a version that the first has replaced.
  const enqueue = (work: () => Promise<void>): Promise<boolean> => {
    setPending((count) => count + 1);
    setRefusal(undefined);
    queue.current = queue.current
      .then(work)
      .then(() => true, explain)
      .finally(() => setPending((count) => count - 1));
    return queue.current;
  };
  const write = async (): Promise<void> => {
    if (!draft.isUnsaved) return;
    const { document } = draft;
    const body = { ...document, versionId: draft.state.get().saved.versionId };
    draft.adopt(await api<Workflow>('PUT', `${path}?publishIfActive=false`, body), document);
  };
  // Keeps the old `versionId`: the answer may hold someone else's newer draft, and the next save must conflict with it.
  const adoptPublication = ({ active, activeVersionId, paused }: Workflow): void => {
    const { saved, base } = draft.state.get();
    draft.adopt({ ...saved, active, activeVersionId, paused }, base);
  };
  return {
    isBusy: pending > 0,
    conflict,
    refusal,
    endConflict: () => setConflict(undefined),
    dismiss: () => setRefusal(undefined),
    save: () => enqueue(write),
    publish: (earlier) =>
      enqueue(async () => {
        if (!earlier) await write();
        const versionId = earlier ?? draft.state.get().saved.versionId;
        const answer = await api<Workflow & Required<Pick<Workflow, 'warnings'>>>('POST', `${path}/publish`, {
          versionId,
        });
        adoptPublication(answer);
        toast(
          answer.warnings.length > 0 ? `Published, with ${countOf(answer.warnings.length, 'warning')}.` : 'Published.',
        );
      }),
    unpublish: () => enqueue(async () => adoptPublication(await api('POST', `${path}/unpublish`))),
    restore: (versionId) =>
      enqueue(async () => draft.replaceWith(await api('POST', path + at`/versions/${versionId}/restore`))),
  };
}
