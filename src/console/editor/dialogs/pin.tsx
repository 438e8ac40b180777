import { type ReactNode, useState } from 'react';
import { parseJson } from '../../../formats/json.ts';
import { messageOf } from '../../../lib/errors.ts';
import { isObject, type JsonObject } from '../../../workflow/json.ts';
import { FormDialog } from '../../ui/dialog.tsx';
import { Notice } from '../../ui/states.tsx';
import { CodeEditor } from '../expression/code-editor.tsx';

interface Props {
  items: JsonObject[];
  onPin: (items: JsonObject[]) => void;
  onClose: () => void;
}

export function PinDialog({ items, onPin, onClose }: Props): ReactNode {
  const [text, setText] = useState(() => JSON.stringify(items.length > 0 ? items : [{}], null, 2));
  const [fault, setFault] = useState<string>();
  const submit = (): void => {
    try {
      onPin(itemsIn(text));
      onClose();
    } catch (error) {
      setFault(messageOf(error));
    }
  };
  return (
    <FormDialog wide title="Edit the output" submit="Pin" onSubmit={submit} onClose={onClose}>
      <CodeEditor label="Items as JSON" language="json" value={text} onChange={setText} />
      <p className="hint">One object for each item. Files cannot be pinned.</p>
      {fault && <Notice tone="bad">{fault}</Notice>}
    </FormDialog>
  );
}

function itemsIn(text: string): JsonObject[] {
  const parsed = parseJson(text.trim());
  return (Array.isArray(parsed) ? parsed : [parsed]).map((entry, index) => {
    if (isObject(entry)) return entry;
    throw new Error(`Item ${index + 1} is not an object. Write it as { "value": … }.`);
  });
}
