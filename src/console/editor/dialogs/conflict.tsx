import { type ReactNode, useMemo } from 'react';
import { useLocation } from 'wouter';
import { api, at } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import type { Workflow } from '../../api/shapes.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Notice } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { differencesOf } from '../edits/differences.ts';
import { documentOf } from '../edits/document.ts';
import { merge } from '../edits/merge.ts';
import { useEditor } from '../state/use-editor.ts';

export function ConflictDialog({ theirs }: { theirs: Workflow }): ReactNode {
  const { draft, document, saving } = useEditor();
  const [, navigate] = useLocation();
  const { base } = draft.state.get();
  const merged = useMemo(() => merge(base, document, documentOf(theirs)), [base, document, theirs]);
  const differences = differencesOf(base, theirs);
  const copy = useAction(() => api<Workflow>('POST', '/workflows', { ...document, name: `${document.name} (copy)` }), {
    showsError: true,
    done({ id }) {
      draft.replaceWith(theirs);
      navigate(at`/workflows/${id}`);
    },
  });
  const join = (): void => {
    draft.adopt(theirs);
    draft.change(() => merged.document);
    saving.endConflict();
    void saving.save();
  };
  return (
    <Dialog title="Someone else saved first" onClose={saving.endConflict}>
      <div className="stack">
        <p>
          Your changes are not saved yet. Version {theirs.versionCounter} was saved at <Time at={theirs.updatedAt} />.
          {differences.length > 0 && ` It ${differences.join('; ')}.`}
        </p>
        {merged.clashes.length > 0 && (
          <Notice tone="warn">
            <p>
              You both changed the following. A merge takes yours unless you removed it, and theirs stays in the version
              history.
            </p>
            {merged.clashes.map((clash) => (
              <p key={clash} className="mono">
                {clash}
              </p>
            ))}
          </Notice>
        )}
        {copy.error && <Notice tone="bad">{copy.error.message}</Notice>}
        <div className="row end">
          <Button busy={copy.isPending} onClick={() => copy.mutate()}>
            Save mine as a new workflow
          </Button>
          <Button kind="primary" onClick={join}>
            Merge and save
          </Button>
        </div>
      </div>
    </Dialog>
  );
}
