import { Eraser, Play, Radio, Square } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link } from 'wouter';
import { at } from '../../api/client.ts';
import { StatusBadge } from '../../ui/badge.tsx';
import { Button, IconButton } from '../../ui/button.tsx';

import { useEditor } from '../state/use-editor.ts';

export function RunBar(): ReactNode {
  const { document, review, runs } = useEditor();
  const { execution, isRunning, testUrls } = runs;
  if (document.nodes.length === 0) return null;
  return (
    <div className="editor-run" role="toolbar" aria-label="Run">
      <Button icon={Play} title="Ctrl+Enter" busy={isRunning || testUrls !== undefined} onClick={() => runs.run()}>
        Run workflow
      </Button>
      {review.paths.length > 0 && !testUrls && (
        <Button icon={Radio} onClick={runs.listen}>
          Listen for a test event
        </Button>
      )}
      {execution && (
        <>
          <Link href={at`/executions/${execution.id}`} title="Open this execution" aria-live="polite">
            <StatusBadge status={execution.status} />
          </Link>
          {execution.stoppedAt ? (
            <IconButton icon={Eraser} label="Clear the execution's data" onClick={runs.clear} />
          ) : (
            <IconButton icon={Square} label="Stop the execution" onClick={runs.stop} />
          )}
        </>
      )}
    </div>
  );
}
