import { type ReactNode, useState } from 'react';
import { type Control, Field, FieldNote } from '../ui/field.tsx';
import { Choice } from './choices.tsx';
import type { FieldProps } from './field-props.ts';
import { JsonInput } from './json-input.tsx';

const SECRET_NAME = /secret|password|passphrase|^token$|Token$|privateKey|apiKey/i;

/** A field that holds no other fields. */
export function Leaf({ aside, ...props }: FieldProps & { aside?: ReactNode }): ReactNode {
  const { schema, label, value, onChange, error } = props;
  if (schema.type !== 'boolean') {
    return (
      <Field label={label} hint={schema.description} error={error} aside={aside}>
        {(control) => <LeafInput {...props} control={control} />}
      </Field>
    );
  }
  return (
    <div className="field">
      <div className="field-head">
        <label className="check">
          <input
            type="checkbox"
            checked={(value ?? schema.default) === true}
            onChange={({ target }) => onChange(target.checked)}
          />
          {label}
        </label>
        {aside}
      </div>
      <FieldNote hint={schema.description} error={error} />
    </div>
  );
}

function LeafInput({ schema, path, value, onChange, required, control }: FieldProps & { control: Control }): ReactNode {
  const { type, editor, examples } = schema;
  // An input would drop the line breaks at the first keystroke. A field that has had several lines stays multiline.
  const [hasLines, setHasLines] = useState(false);
  if (!hasLines && typeof value === 'string' && value.includes('\n')) setHasLines(true);
  if (schema.enum) return <Choice {...{ schema, value, onChange, required, control }} />;
  if (type === 'object' || type === 'array' || (typeof value === 'object' && value !== null)) {
    return <JsonInput {...{ value, onChange, control }} />;
  }
  const byDefault = typeof schema.default === 'object' ? undefined : schema.default?.toString();
  const placeholder = byDefault ?? (examples?.length ? 'Type, or choose from the list' : undefined);
  const shared = { ...control, required, placeholder, value: String(value ?? '') };
  if (type === 'number' || type === 'integer') {
    const limits = { min: schema.minimum, max: schema.maximum, step: type === 'integer' ? 1 : 'any' };
    return (
      <input
        {...shared}
        {...limits}
        type="number"
        onChange={({ target }) => onChange(target.value === '' ? undefined : target.valueAsNumber)}
      />
    );
  }
  const write = ({ target }: { target: { value: string } }): void => onChange(target.value || undefined);
  if (editor || hasLines) return <textarea {...shared} className="mono" rows={5} spellCheck={false} onChange={write} />;
  const isSecret = schema.writeOnly || SECRET_NAME.test(String(path.at(-1)));
  return (
    <>
      <input
        {...shared}
        type={isSecret ? 'password' : 'text'}
        autoComplete={isSecret ? 'new-password' : 'off'}
        list={examples && `${control.id}-examples`}
        onChange={write}
      />
      {examples && (
        <datalist id={`${control.id}-examples`}>
          {examples.map((example) => (
            <option key={String(example)} value={String(example)} />
          ))}
        </datalist>
      )}
    </>
  );
}
