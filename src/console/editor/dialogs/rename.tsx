import { type ReactNode, useState } from 'react';
import { FormDialog } from '../../ui/dialog.tsx';
import { Field } from '../../ui/field.tsx';
import type { Commands } from '../canvas/commands.ts';
import { nodeNamed } from '../edits/nodes.ts';
import { useEditor } from '../state/use-editor.ts';

export function RenameDialog({ name, commands }: { name: string; commands: Commands }): ReactNode {
  const { document } = useEditor();
  const [text, setText] = useState(name);
  const wanted = text.trim();
  const error = wanted !== name && nodeNamed(document, wanted) ? 'Another node has this name.' : undefined;
  const close = (): void => commands.startRenaming(undefined);
  const submit = (): void => {
    if (error || !wanted) return;
    if (wanted !== name) commands.rename(name, wanted);
    close();
  };
  return (
    <FormDialog title="Rename the node" submit="Rename" onSubmit={submit} onClose={close}>
      <Field label="Name" hint="Expressions and code that name it follow." error={error}>
        {(control) => (
          <input
            {...control}
            required
            value={text}
            onFocus={({ target }) => target.select()}
            onChange={({ target }) => setText(target.value)}
          />
        )}
      </Field>
    </FormDialog>
  );
}
