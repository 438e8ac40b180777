import { Pencil, Pin, PinOff } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import type { JsonObject } from '../../../workflow/json.ts';
import { ItemViewer } from '../../data/item-viewer.tsx';
import { RunNotes } from '../../data/node-run.tsx';
import { runsOf } from '../../data/runs.ts';
import { IconButton } from '../../ui/button.tsx';
import { Notice } from '../../ui/states.tsx';
import { PinDialog } from '../dialogs/pin.tsx';
import { pin, pinsOf } from '../edits/nodes.ts';
import { useEditor } from '../state/use-editor.ts';
import { DIRTY_REASONS } from '../state/use-review.ts';

export function Output({ name }: { name: string }): ReactNode {
  const { draft, document, review, runs } = useEditor();
  const { execution } = runs;
  const [isEditing, setEditing] = useState(false);
  const [chosenRun, setRun] = useState<number>();
  const { pinData } = document;
  const pins = useMemo(() => pinsOf({ pinData }, name), [pinData, name]);
  const all = execution ? runsOf(execution.data.resultData, name) : [];
  const index = Math.min(chosenRun ?? all.length, all.length - 1);
  const run = all[index];
  const branches = useMemo(
    () => (pins ? [pins.map((json) => ({ json }))] : Object.values(run?.data ?? {}).flat()),
    [pins, run],
  );
  const [first = []] = branches;
  const reason = review.dirtyNodes.find(({ node }) => node === name)?.reason;
  const setPins = (items?: JsonObject[]): void => draft.change((current) => pin(current, name, items));
  const items = (): JsonObject[] => first.map(({ json }) => json);
  const actions = (
    <>
      {!pins && all.length > 1 && (
        <select aria-label="Which run" value={index} onChange={({ target }) => setRun(Number(target.value))}>
          {all.map(({ executionIndex }, at) => (
            <option key={executionIndex} value={at}>
              Run {at + 1} of {all.length}
            </option>
          ))}
        </select>
      )}
      <IconButton icon={Pencil} label="Edit the output" onClick={() => setEditing(true)} />
      {pins && <IconButton icon={PinOff} label="Unpin the output" onClick={() => setPins()} />}
      {!pins && first.length > 0 && <IconButton icon={Pin} label="Pin the output" onClick={() => setPins(items())} />}
    </>
  );
  return (
    <div className="editor-result">
      <ItemViewer
        title="Output"
        branches={branches}
        executionId={execution?.id}
        actions={actions}
        whenEmpty={run?.data ? undefined : runs.isRunning ? 'Running…' : run ? 'No output' : 'Not run yet'}
      />
      <div className="editor-notes">
        {pins && (
          <Notice tone="info">Pinned: test runs use this in place of the node. A published workflow does not.</Notice>
        )}
        {!pins && run && reason && <Notice tone="warn">{DIRTY_REASONS[reason]}</Notice>}
        {!pins && run && <RunNotes run={run} />}
      </div>
      {isEditing && <PinDialog items={items()} onPin={setPins} onClose={() => setEditing(false)} />}
    </div>
  );
}
