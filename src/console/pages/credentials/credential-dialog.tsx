import { type ReactNode, useState } from 'react';
import type { RowOf } from '../../../client/types.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { api, at } from '../../api/client.ts';
import { useAction, useAll, useApi } from '../../api/queries.ts';
import type { Credential } from '../../api/shapes.ts';
import { JsonInput } from '../../form/json-input.tsx';
import { Leaf } from '../../form/leaf.tsx';
import type { Schema } from '../../form/schema.ts';
import { fieldErrorsOf } from '../../form/schema-dialog.tsx';
import { SchemaForm } from '../../form/schema-form.tsx';
import { FormDialog } from '../../ui/dialog.tsx';
import { Field } from '../../ui/field.tsx';
import { titleOf } from '../../ui/format.ts';
import { SecretDialog } from '../../ui/secret-dialog.tsx';
import { Notice } from '../../ui/states.tsx';

/** Weir makes such a credential's secret itself. */
export const TOKEN_TYPE = 'webhookToken';

interface Props {
  /** The type of a new credential. Without it the user chooses. */
  type?: string;
  /** The initial name of a new credential. */
  name?: string;
  /** The credential to edit. */
  credential?: Credential;
  onSaved?: (credential: Credential) => void;
  onClose: () => void;
}

export function CredentialDialog({ type: given, name: proposed, credential, onSaved, onClose }: Props): ReactNode {
  const fixedType = credential?.type ?? given;
  const [type, setType] = useState(fixedType ?? '');
  const [name, setName] = useState(credential?.name ?? proposed ?? '');
  const [data, setData] = useState<JsonObject>({});
  const types = useAll<RowOf<'GET /credentials/types'>>('/credentials/types', { staleTime: Infinity }).data ?? [];
  const hasData = type !== '' && type !== TOKEN_TYPE;
  const schema = useApi<Schema>(hasData ? at`/credentials/schema/${type}` : undefined, { staleTime: 'static' });
  const finish = (saved: Credential): void => {
    onClose();
    onSaved?.(saved);
  };
  const save = useAction(
    (): Promise<Credential & { token?: string }> => {
      if (credential) return api('PATCH', at`/credentials/${credential.id}`, { name, data, isPartialData: true });
      return hasData ? api('POST', '/credentials', { name, type, data }) : api('POST', '/webhook-tokens', { name });
    },
    { showsError: true, done: (saved) => saved.token || finish(saved) },
  );
  const { data: saved } = save;
  if (saved?.token) return <SecretDialog title="Webhook token" secret={saved.token} onClose={() => finish(saved)} />;
  return (
    <FormDialog
      title={credential ? 'Change the credential' : 'New credential'}
      submit="Save"
      action={save}
      onSubmit={save.mutate}
      onClose={onClose}
    >
      <Field label="Credential name">
        {(control) => <input {...control} required value={name} onChange={({ target }) => setName(target.value)} />}
      </Field>
      {!fixedType && (
        <Field label="Type">
          {(control) => (
            <select
              {...control}
              required
              value={type}
              onChange={({ target }) => {
                setType(target.value);
                setData({});
              }}
            >
              <option value="">Choose…</option>
              {types
                .map((known) => known.type)
                .sort()
                .map((known) => (
                  <option key={known} value={known}>
                    {titleOf(known)}
                  </option>
                ))}
            </select>
          )}
        </Field>
      )}
      {credential && hasData && (
        <Notice>
          What is stored is never shown. A field that you leave empty keeps its value. With another server's address,
          enter the secrets again.
        </Notice>
      )}
      {schema.data && (
        <SchemaForm
          schema={credential ? forChanges(schema.data) : schema.data}
          value={data}
          onChange={setData}
          errors={fieldErrorsOf(save.error, 'body.data.')}
          renderField={(field) => {
            // A header's or a query's secret.
            if (field.path.at(-1) === 'value') return <Leaf {...field} schema={{ ...field.schema, writeOnly: true }} />;
            if (!credential || field.schema.type !== 'boolean') return undefined;
            return <Leaf {...field} schema={{ ...field.schema, type: undefined, enum: [true, false] }} />;
          }}
        />
      )}
      {schema.error && (
        <Field label="Data" hint="Weir does not know this type, so give its fields as JSON.">
          {(control) => (
            <JsonInput control={control} value={data} onChange={(value) => setData((value ?? {}) as JsonObject)} />
          )}
        </Field>
      )}
    </FormDialog>
  );
}

/** The API never returns the stored values, so the form shows no defaults and hides no field that depends on one. */
function forChanges({ properties = {} }: Schema): Schema {
  const open = Object.entries(properties).map(([name, field]) => [
    name,
    { ...field, default: undefined, show: undefined },
  ]);
  return { type: 'object', properties: Object.fromEntries(open) };
}
