import './styles/index.css';
import { ReactFlowProvider } from '@xyflow/react';
import { type ReactNode, useEffect, useState } from 'react';
import { at } from '../api/client.ts';
import { useApi } from '../api/queries.ts';
import type { Workflow } from '../api/shapes.ts';
import { useTitle } from '../ui/page.tsx';
import { useSignal } from '../ui/signal.ts';
import { Failure, Loading } from '../ui/states.tsx';
import { toast } from '../ui/toast.tsx';
import { ConflictDialog } from './dialogs/conflict.tsx';
import { openDraft } from './state/draft.ts';
import { useDescriptions } from './state/use-descriptions.ts';
import { EditorContext } from './state/use-editor.ts';
import { useReview } from './state/use-review.ts';
import { useRuns } from './state/use-runs.ts';
import { useSaving } from './state/use-saving.ts';
import { Workbench } from './workbench.tsx';

export default function Editor({ workflowId }: { workflowId: string }): ReactNode {
  const { data, error, refetch, isFetchedAfterMount } = useApi<Workflow>(at`/workflows/${workflowId}`, {
    refetchOnWindowFocus: false,
  });
  // Edits that began from a cached version would end in a needless conflict.
  if (data && isFetchedAfterMount) return <Opened workflow={data} />;
  return error ? <Failure error={error} retry={refetch} /> : <Loading />;
}

function Opened({ workflow }: { workflow: Workflow }): ReactNode {
  const [draft] = useState(() => openDraft(workflow));
  const { history, saved } = useSignal(draft.state);
  const document = history.present;
  const descriptions = useDescriptions(document.nodes);
  const saving = useSaving(draft);
  const runs = useRuns(draft, saving.save);
  const review = useReview(saved.id, document, runs.execution);
  useTitle(document.name);
  useEffect(
    () => () => {
      if (draft.isUnsaved)
        toast(`"${draft.document.name}" has unsaved changes. This tab keeps them until it is closed.`);
    },
    [draft],
  );
  return (
    <EditorContext value={{ draft, document, saved, descriptions, review, runs, saving }}>
      <ReactFlowProvider>
        <Workbench />
      </ReactFlowProvider>
      {saving.conflict && <ConflictDialog theirs={saving.conflict} />}
    </EditorContext>
  );
}
