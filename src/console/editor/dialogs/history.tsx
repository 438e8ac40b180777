import { ReactFlowProvider } from '@xyflow/react';
import { type ReactNode, useMemo, useState } from 'react';
import type { RowOf } from '../../../client/types.ts';
import type { WorkflowDefinition } from '../../../workflow/definition.ts';
import { at } from '../../api/client.ts';
import { useAll, useApi } from '../../api/queries.ts';
import RunGraph from '../../graph/run-graph.tsx';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { differencesOf } from '../edits/differences.ts';
import { useEditor } from '../state/use-editor.ts';

type Version = RowOf<'GET /workflows/:id/history'>;

export function HistoryDialog({ onClose }: { onClose: () => void }): ReactNode {
  const { document, saved, saving } = useEditor();
  const path = at`/workflows/${saved.id}`;
  const versions = useAll<Version>(`${path}/history`);
  const [chosen, setChosen] = useState(saved.versionId);
  const version = useApi<WorkflowDefinition>(path + at`/versions/${chosen}`, { staleTime: 'static' });
  const differences = useMemo(() => version.data && differencesOf(document, version.data), [document, version.data]);
  const thenClose = async (done: Promise<boolean>): Promise<unknown> => (await done) && onClose();
  return (
    <Dialog wide title="Version history" onClose={onClose}>
      <div className="stack">
        <div className="editor-history">
          <ul aria-label="Versions">
            <Loaded query={versions}>
              {(rows) =>
                rows.map(({ versionId, versionCounter, createdAt }) => (
                  <li key={versionId}>
                    <button type="button" aria-pressed={versionId === chosen} onClick={() => setChosen(versionId)}>
                      <span className="row">
                        <strong>Version {versionCounter}</strong>
                        {versionId === saved.activeVersionId && <Badge tone="good">Published</Badge>}
                      </span>
                      <Time at={createdAt} />
                    </button>
                  </li>
                ))
              }
            </Loaded>
          </ul>
          <div>
            {/* The editor's own canvas has the provider above this one. */}
            <ReactFlowProvider key={chosen}>
              <Loaded query={version}>{(definition) => <RunGraph definition={definition} />}</Loaded>
            </ReactFlowProvider>
          </div>
        </div>
        <p className="hint">
          {differences &&
            (differences.length > 0
              ? `Against the editor, it ${differences.join('; ')}.`
              : 'It is the same as in the editor.')}
        </p>
        {saving.refusal && <Notice tone="bad">{saving.refusal}</Notice>}
        <div className="row end">
          <Button busy={saving.isBusy} onClick={() => thenClose(saving.restore(chosen))}>
            Restore as the draft
          </Button>
          <Button
            kind="primary"
            busy={saving.isBusy || chosen === saved.activeVersionId}
            onClick={() => thenClose(saving.publish(chosen))}
          >
            Publish this version
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
