import { type ReactNode, useState } from 'react';
import { isObject, type JsonObject } from '../../workflow/json.ts';
import { WeirError } from '../api/client.ts';
import { useAction } from '../api/queries.ts';
import { Dialog, FormDialog } from '../ui/dialog.tsx';
import { Loading, Notice } from '../ui/states.tsx';
import type { Schema } from './schema.ts';
import { SchemaForm } from './schema-form.tsx';

interface Props<Saved> {
  title: string;
  submit: string;
  /** Missing while it is being read, and the error if that has failed. */
  schema: Schema | Error | undefined;
  initial?: JsonObject;
  save: (value: JsonObject) => Promise<Saved>;
  onSaved?: (saved: Saved) => void;
  onClose: () => void;
}

/** A form for the body of a request. When the API refuses it, what was entered stays. */
export function SchemaDialog<Saved>({ schema, ...props }: Props<Saved>): ReactNode {
  if (schema && !(schema instanceof Error)) return <ReadyDialog {...props} schema={schema} />;
  return (
    <Dialog title={props.title} onClose={props.onClose}>
      {schema ? <Notice tone="bad">{schema.message}</Notice> : <Loading />}
    </Dialog>
  );
}

function ReadyDialog<Saved>({
  schema,
  initial = {},
  save,
  onSaved,
  ...dialog
}: Props<Saved> & { schema: Schema }): ReactNode {
  const [value, setValue] = useState(initial);
  const action = useAction(save, {
    showsError: true,
    done(saved) {
      dialog.onClose();
      onSaved?.(saved);
    },
  });
  return (
    <FormDialog {...dialog} action={action} onSubmit={() => action.mutate(value)}>
      <SchemaForm schema={schema} value={value} onChange={setValue} errors={fieldErrorsOf(action.error, 'body.')} />
    </FormDialog>
  );
}

/** The API's validation errors for the fields under a path prefix, keyed by the rest of their path. */
export function fieldErrorsOf(error: Error | null, prefix: string): Record<string, string> {
  const faults: unknown[] = error instanceof WeirError && Array.isArray(error.details) ? error.details : [];
  return Object.fromEntries(
    faults.flatMap((fault) =>
      isObject(fault) && String(fault.field).startsWith(prefix)
        ? [[String(fault.field).slice(prefix.length), String(fault.message)]]
        : [],
    ),
  );
}
