import { Radio, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { Button, IconButton } from '../ui/button.tsx';
import { Notice } from '../ui/states.tsx';
import { Address } from './address.tsx';
import { useEditor } from './state/use-editor.ts';

/** Why a save or a run was refused, and where to send a test event. */
export function RunNotices(): ReactNode {
  const { runs, saving } = useEditor();
  const { testUrls, fault } = runs;
  return (
    <>
      {saving.refusal && <Refusal message={saving.refusal} onDismiss={saving.dismiss} />}
      {fault && <Refusal message={fault} onDismiss={runs.dismiss} />}
      {testUrls && (
        <section className="editor-listening" aria-label="Test listener" aria-live="polite">
          <div className="row">
            <Radio aria-hidden />
            <strong>Listening for a test event</strong>
            <Button onClick={runs.stop}>Stop</Button>
          </div>
          {testUrls.map(({ method, url }) => (
            <Address key={method + url} method={method} url={url} />
          ))}
        </section>
      )}
    </>
  );
}

function Refusal({ message, onDismiss }: { message: string; onDismiss: () => void }): ReactNode {
  return (
    <Notice tone="bad">
      <div className="editor-refusal">
        <p>{message}</p>
        <IconButton icon={X} label="Dismiss" onClick={onDismiss} />
      </div>
    </Notice>
  );
}
