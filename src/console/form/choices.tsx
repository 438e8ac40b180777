import type { ReactNode } from 'react';
import { asObject, getOwn } from '../../workflow/json.ts';
import { Field, FieldNote } from '../ui/field.tsx';
import { titleOf } from '../ui/format.ts';
import type { FieldProps, InputProps } from './field-props.ts';
import type { Schema } from './schema.ts';

export function Choice({
  schema,
  value,
  onChange,
  required,
  control,
}: InputProps & Pick<FieldProps, 'schema' | 'required'>): ReactNode {
  const current = value ?? schema.default;
  // A value that the schema does not know is shown, and kept until another is chosen.
  const choices = [...new Set([...(schema.enum ?? []), ...(current === undefined ? [] : [current])])];
  return (
    <select
      {...control}
      required={required}
      value={String(current ?? '')}
      onChange={({ target }) => onChange(choices.find((choice) => String(choice) === target.value))}
    >
      {schema.default === undefined && <option value="">{required ? 'Choose…' : 'Not set'}</option>}
      {choices.map(String).map((choice) => (
        <option key={choice} value={choice}>
          {choiceTitle(schema, choice)}
        </option>
      ))}
    </select>
  );
}

/** A list of values from a fixed set. */
export function Choices({ schema, label, value, onChange, error }: FieldProps): ReactNode {
  const given = value ?? schema.default;
  const ticked = Array.isArray(given) ? given : [];
  const { items = {} } = schema;
  return (
    <fieldset className="form-list">
      <legend>{label}</legend>
      <div className="form-choices">
        {[...new Set([...(items.enum ?? []), ...ticked])].map((choice) => (
          <label key={String(choice)} className="check">
            <input
              type="checkbox"
              checked={ticked.includes(choice)}
              onChange={({ target }) =>
                onChange(target.checked ? [...ticked, choice] : ticked.filter((other) => other !== choice))
              }
            />
            {choiceTitle(items, String(choice))}
          </label>
        ))}
      </div>
      <FieldNote hint={schema.description} error={error} />
    </fieldset>
  );
}

/** An object that is chosen whole, such as a condition's operator. */
export function PresetChoice({ schema, label, value, onChange, error }: FieldProps): ReactNode {
  const { presets = [], required = [] } = schema;
  const given = asObject(value);
  const current = presets.findIndex((preset) => required.every((name) => preset.value[name] === given[name]));
  return (
    <Field label={label} hint={schema.description} error={error}>
      {(control) => (
        <select {...control} value={current} onChange={({ target }) => onChange(presets[Number(target.value)]?.value)}>
          {current === -1 && <option value={-1}>{value === undefined ? 'Choose…' : JSON.stringify(value)}</option>}
          {[...Map.groupBy(presets.entries(), ([, { group }]) => titleOf(group))].map(([group, members]) => (
            <optgroup key={group} label={group}>
              {members.map(([index, { title }]) => (
                <option key={index} value={index}>
                  {group}: {titleOf(title).toLowerCase()}
                </option>
              ))}
            </optgroup>
          ))}
        </select>
      )}
    </Field>
  );
}

function choiceTitle({ titles = {} }: Schema, choice: string): string {
  return getOwn(titles, choice) ?? (/^(?:[a-z][a-zA-Z]*|oAuth\d\w*)$/.test(choice) ? titleOf(choice) : choice);
}
