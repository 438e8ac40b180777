import { ArrowUp, Plus, X } from 'lucide-react';
import { createContext, type ReactNode, useContext } from 'react';
import { asObject, getOwn, isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { FieldNote } from '../ui/field.tsx';
import { titleOf } from '../ui/format.ts';
import { Choices, PresetChoice } from './choices.tsx';
import type { FieldProps } from './field-props.ts';
import { Leaf } from './leaf.tsx';
import { NamedValues } from './named-values.tsx';
import type { Schema } from './schema.ts';
import { fitted, narrow } from './unions.ts';
import { blankOf, refusedFields, shownFields, withField } from './values.ts';

interface Extras {
  /** Messages by dotted path. */
  errors?: Record<string, string>;
  /** Tried first for every field. Its result replaces the default control. `isLeaf` is false for groups and lists. */
  renderField?: (field: FieldProps, isLeaf: boolean) => ReactNode | undefined;
}

const ExtrasContext = createContext<Extras>({});

interface Props extends Extras {
  schema: Schema;
  value: JsonObject;
  onChange: (value: JsonObject) => void;
}

/** It changes only what the user touches: defaults are not written, and fields that the schema lacks are kept. */
export function SchemaForm({ schema, value, onChange, ...extras }: Props): ReactNode {
  return (
    <ExtrasContext value={extras}>
      <Fields
        schema={narrow(schema, value)}
        path={[]}
        value={value}
        onChange={(changed) => onChange(fitted(schema, value, changed))}
      />
    </ExtrasContext>
  );
}

function Fields({ schema, path, value, onChange }: Omit<Props, keyof Extras> & Pick<FieldProps, 'path'>): ReactNode {
  return (
    <div className="stack">
      {shownFields(schema, value).map(([name, field]) => (
        <AnyField
          key={name}
          schema={field}
          path={[...path, name]}
          label={field.title ?? titleOf(name.replace(/(?<=[a-z])U[iI]$/, ''))}
          required={schema.required?.includes(name)}
          value={getOwn(value, name)}
          onChange={(changed) => onChange(withField(value, name, changed))}
        />
      ))}
      {refusedFields(schema, value).map((name) => (
        <div key={name} className="form-entry">
          <p className="field-error">
            Weir does not know <code>{name}</code>.
          </p>
          <IconButton icon={X} label={`Remove ${name}`} onClick={() => onChange(withField(value, name, undefined))} />
        </div>
      ))}
    </div>
  );
}

function AnyField(given: FieldProps): ReactNode {
  const { errors = {}, renderField } = useContext(ExtrasContext);
  const { value, path } = given;
  const schema = narrow(given.schema, value);
  const field = { ...given, schema, error: getOwn(errors, path.join('.')) };
  const isUnset = value === undefined || value === null;
  const isGroup = schema.properties && !schema.editor && (isUnset || isObject(value));
  const isList = schema.items && !schema.editor && (isUnset || Array.isArray(value));
  const isNamed = !schema.properties && schema.additionalProperties && !schema.editor && (isUnset || isObject(value));
  const custom = renderField?.(field, !isGroup && !isList && !isNamed);
  if (custom !== undefined) return custom;
  if (isGroup && schema.presets) return <PresetChoice {...field} />;
  if (isNamed) return <NamedValues {...field} renderValue={(entry) => <AnyField {...entry} />} />;
  if (isGroup) return <Group {...field} onChange={(changed) => given.onChange(fitted(given.schema, value, changed))} />;
  if (isList && schema.items?.enum) return <Choices {...field} />;
  return isList ? <List {...field} /> : <Leaf {...field} />;
}

function Group({ schema, path, label, value, onChange, required, error }: FieldProps): ReactNode {
  const object = asObject(value);
  const fields = shownFields(schema, object);
  const isEntry = typeof path.at(-1) === 'number';
  const isNeeded = isEntry || required;
  const change = (changed: JsonObject): void =>
    onChange(isNeeded || Object.keys(changed).length > 0 ? changed : undefined);
  const [first] = fields;
  const isSound = refusedFields(schema, object).length === 0;
  if (!first && isSound) return null;
  // n8n wraps each list in an object of its own, which needs no second heading.
  if (fields.length === 1 && first?.[1].items && !isEntry && isSound) {
    const [name, list] = first;
    const inner = { schema: { description: schema.description, ...list }, path: [...path, name], label };
    return (
      <AnyField
        {...inner}
        value={getOwn(object, name)}
        onChange={(entries) => change(withField(object, name, entries))}
      />
    );
  }
  // What a group requires is required only once the group is used.
  const applied = isNeeded || isObject(value) ? schema : { ...schema, required: [] };
  const content = <Fields schema={applied} path={path} value={object} onChange={change} />;
  // A group that holds a list of the same name needs no second heading either.
  if (isEntry || (first?.[1].items && first[0] === path.at(-1) && !error)) return content;
  const opensAtFirst =
    required || fields.some(([, field]) => field.items && field.default) || Object.keys(object).length > 0;
  return (
    <details className="form-group" ref={opensAtFirst || error ? openOnce : undefined}>
      <summary>{label}</summary>
      <FieldNote hint={schema.description} error={error} />
      {content}
    </details>
  );
}

function openOnce(details: HTMLDetailsElement | null): void {
  if (details) details.open = true;
}

function List({ schema, path, label, value, onChange, error }: FieldProps): ReactNode {
  const given = value ?? schema.default;
  const entries: Json[] = Array.isArray(given) ? given : [];
  const { items = {} } = schema;
  return (
    <fieldset className="form-list">
      <legend>{label}</legend>
      <FieldNote hint={schema.description} error={error} />
      {[...entries.entries()].map(([index, entry]) => (
        <div key={index} className="form-entry">
          <AnyField
            schema={items}
            path={[...path, index]}
            label={`${label} ${index + 1}`}
            value={entry}
            onChange={(changed) => onChange(entries.with(index, changed ?? ''))}
          />
          <div>
            <IconButton
              icon={X}
              label={`Remove entry ${index + 1} of ${label}`}
              onClick={() => onChange(entries.toSpliced(index, 1))}
            />
            {index > 0 && (
              <IconButton
                icon={ArrowUp}
                label={`Move entry ${index + 1} of ${label} up`}
                onClick={() => onChange(entries.toSpliced(index, 1).toSpliced(index - 1, 0, entry))}
              />
            )}
          </div>
        </div>
      ))}
      <Button icon={Plus} aria-label={`Add to ${label}`} onClick={() => onChange([...entries, blankOf(items)])}>
        Add
      </Button>
    </fieldset>
  );
}
