import { type ReactNode, useState } from 'react';
import type { WorkflowNode } from '../../../workflow/definition.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import type { Schema } from '../../form/schema.ts';
import { SchemaForm } from '../../form/schema-form.tsx';
import { FormDialog } from '../../ui/dialog.tsx';
import { updateNodes } from '../edits/nodes.ts';
import { useEditor } from '../state/use-editor.ts';

const NOTE: Schema = {
  properties: {
    content: { type: 'string', editor: 'multiline' },
    color: {
      title: 'Colour',
      enum: [1, 2, 3, 4, 5, 6, 7],
      default: 1,
      titles: { 1: 'Yellow', 2: 'Orange', 3: 'Red', 4: 'Green', 5: 'Blue', 6: 'Purple', 7: 'Grey' },
    },
  },
};

export function NoteDialog({ note, onClose }: { note: WorkflowNode; onClose: () => void }): ReactNode {
  const { draft } = useEditor();
  const [parameters, setParameters] = useState<JsonObject>(note.parameters ?? {});
  const submit = (): void => {
    draft.change((current) => updateNodes(current, [note.name], () => ({ parameters })));
    onClose();
  };
  return (
    <FormDialog title="Sticky note" submit="Done" onSubmit={submit} onClose={onClose}>
      <SchemaForm schema={NOTE} value={parameters} onChange={setParameters} />
    </FormDialog>
  );
}
