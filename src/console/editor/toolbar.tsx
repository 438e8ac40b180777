import { Download, History, ListChecks, Redo2, Settings, Undo2, Upload } from 'lucide-react';
import { type ReactNode, useState } from 'react';

import { messageOf } from '../../lib/errors.ts';
import { withQuery } from '../api/client.ts';
import { Badge } from '../ui/badge.tsx';
import { Button, IconButton, IconLink } from '../ui/button.tsx';
import { confirm } from '../ui/confirm.tsx';
import { downloadJson, pickJsonFile, textOfFile } from '../ui/files.ts';
import { toast } from '../ui/toast.tsx';
import type { Commands } from './canvas/commands.ts';
import { HistoryDialog } from './dialogs/history.tsx';
import { SettingsDialog } from './dialogs/settings.tsx';
import { exportOf } from './edits/document.ts';
import { useEditor } from './state/use-editor.ts';

export function Toolbar({ commands }: { commands: Commands }): ReactNode {
  const { draft, document, saved, saving } = useEditor();
  const [dialog, setDialog] = useState<'settings' | 'history'>();

  const { past, future } = draft.state.get().history;
  const { isUnsaved } = draft;
  const isLive = saved.activeVersionId === saved.versionId && !isUnsaved;
  const close = (): void => setDialog(undefined);
  const importFile = (file: File): unknown =>
    textOfFile(file).then(commands.importText, (error: unknown) => toast(messageOf(error), 'bad'));
  const unpublish = async (): Promise<void> => {
    const message = 'Its URLs stop answering and its triggers stop, until it is published again.';
    if (await confirm({ title: 'Unpublish this workflow?', message, action: 'Unpublish', danger: true }))
      await saving.unpublish();
  };
  return (
    <header className="editor-toolbar">
      <h1>
        <input
          aria-label="Workflow name"
          value={document.name}
          onChange={({ target }) => draft.change((current) => ({ ...current, name: target.value }), 'name')}
        />
      </h1>
      <output className="row" aria-label="State">
        {saved.active ? (
          <Badge tone={isLive && !saved.paused ? 'good' : 'warn'}>
            {saved.paused ? 'Paused' : isLive ? 'Published' : 'Changes not published'}
          </Badge>
        ) : (
          <Badge>{saved.isArchived ? 'Archived' : 'Draft'}</Badge>
        )}
        <span className="muted">{isUnsaved ? 'Unsaved' : 'Saved'}</span>
      </output>
      <div className="row editor-tools">
        <IconButton icon={Undo2} label="Undo" disabled={past.length === 0} onClick={draft.undo} />
        <IconButton icon={Redo2} label="Redo" disabled={future.length === 0} onClick={draft.redo} />
        <IconButton icon={Upload} label="Import a file" onClick={() => pickJsonFile(importFile)} />
        <IconButton
          icon={Download}
          label="Export as a file"
          onClick={() => downloadJson(`${document.name}.json`, exportOf(document))}
        />
        <IconLink
          icon={ListChecks}
          label="Executions of this workflow"
          href={withQuery('/executions', { workflowId: saved.id })}
        />
        <IconButton icon={History} label="Version history" onClick={() => setDialog('history')} />
        <IconButton icon={Settings} label="Workflow settings" onClick={() => setDialog('settings')} />
      </div>
      <div className="row">
        <Button busy={saving.isBusy} onClick={saving.save}>
          Save
        </Button>
        {saved.active && <Button onClick={unpublish}>Unpublish</Button>}
        {!isLive && (
          <Button kind="primary" onClick={() => saving.publish()}>
            Publish
          </Button>
        )}
      </div>
      {dialog === 'settings' && <SettingsDialog onClose={close} />}
      {dialog === 'history' && <HistoryDialog onClose={close} />}
    </header>
  );
}
