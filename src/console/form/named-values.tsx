import { Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { asObject, type Json } from '../../workflow/json.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Field, FieldNote } from '../ui/field.tsx';
import type { FieldProps } from './field-props.ts';

interface Props extends FieldProps {
  renderValue: (field: FieldProps) => ReactNode;
}

/** An object whose fields the user names, such as headers or a sheet's columns. */
export function NamedValues({ schema, path, label, value, onChange, error, renderValue }: Props): ReactNode {
  const entries = Object.entries(asObject(value));
  const names = entries.map(([name]) => name);
  const write = (changed: [string, Json][]): void => onChange(Object.fromEntries(changed));
  return (
    <fieldset className="form-list">
      <legend>{label}</legend>
      <FieldNote hint={schema.description} error={error} />
      {[...entries.entries()].map(([index, [name, entry]]) => (
        <div key={index} className="form-entry">
          <div className="stack">
            <NameField name={name} names={names} onRename={(to) => write(entries.with(index, [to, entry]))} />
            {renderValue({
              schema: schema.additionalProperties || {},
              path: [...path, name],
              label: 'Value',
              value: entry,
              onChange: (changed) => write(entries.with(index, [name, changed ?? ''])),
            })}
          </div>
          <IconButton
            icon={X}
            label={`Remove entry ${index + 1} of ${label}`}
            onClick={() => write(entries.toSpliced(index, 1))}
          />
        </div>
      ))}
      <Button
        icon={Plus}
        aria-label={`Add to ${label}`}
        busy={names.includes('')}
        onClick={() => write([...entries, ['', '']])}
      >
        Add
      </Button>
    </fieldset>
  );
}

interface NameProps {
  name: string;
  names: string[];
  onRename: (name: string) => void;
}

function NameField({ name, names, onRename }: NameProps): ReactNode {
  const [typed, setTyped] = useState<string>();
  const isTaken = (text: string | undefined): boolean => text !== undefined && text !== name && names.includes(text);
  return (
    <Field label="Name" error={isTaken(typed) ? 'Another entry has this name.' : undefined}>
      {(control) => (
        <input
          {...control}
          value={typed ?? name}
          onChange={({ target }) => {
            setTyped(target.value);
            // Objects sort numeric keys first, which would move the entry from under the cursor.
            if (!isTaken(target.value) && !/^\d+$/.test(target.value)) onRename(target.value);
          }}
          onBlur={() => {
            if (typed !== undefined && typed !== name && !isTaken(typed)) onRename(typed);
            setTyped(undefined);
          }}
        />
      )}
    </Field>
  );
}
