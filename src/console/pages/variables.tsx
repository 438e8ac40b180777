import { Braces, Pencil, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { RowOf } from '../../client/types.ts';
import { api, at } from '../api/client.ts';
import { useAll } from '../api/queries.ts';
import type { Schema } from '../form/schema.ts';
import { SchemaDialog } from '../form/schema-dialog.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import { DeleteButton } from '../ui/delete-button.tsx';
import { Listing } from '../ui/listing.tsx';
import { Page } from '../ui/page.tsx';
import { Empty } from '../ui/states.tsx';

type Variable = RowOf<'GET /variables'>;

const SCHEMA: Schema = { required: ['key'], properties: { key: { type: 'string' }, value: { editor: 'multiline' } } };

export function Variables(): ReactNode {
  const [edited, setEdited] = useState<Partial<Variable>>();
  return (
    <Page
      title="Variables"
      about="Text that every workflow can read. It is not encrypted, so keep secrets in credentials."
      actions={
        <Button kind="primary" icon={Plus} onClick={() => setEdited({})}>
          New variable
        </Button>
      }
    >
      <Listing
        label="Variables"
        query={useAll<Variable>('/variables')}
        arrange={(rows) => rows.toSorted((a, b) => a.key.localeCompare(b.key))}
        columns={[
          { title: 'Key', cell: ({ key }) => <code>$vars.{key}</code> },
          { title: 'Value', cell: ({ value }) => value },
          {
            title: 'Actions',
            width: 76,
            kind: 'actions',
            cell: (row) => (
              <>
                <IconButton icon={Pencil} label={`Change ${row.key}`} onClick={() => setEdited(row)} />
                <DeleteButton
                  path={at`/variables/${row.id}`}
                  name={row.key}
                  warning="Expressions that read it get undefined."
                />
              </>
            ),
          },
        ]}
        empty={
          <Empty icon={Braces} title="No variables yet">
            Keep a base URL or a channel's name in one place, and read it in expressions as $vars.name.
          </Empty>
        }
      />
      {edited && (
        <SchemaDialog
          title={edited.id ? 'Change the variable' : 'New variable'}
          submit="Save"
          schema={SCHEMA}
          initial={edited}
          save={({ key, value = '' }) =>
            edited.id
              ? api('PUT', at`/variables/${edited.id}`, { key, value })
              : api('POST', '/variables', { key, value })
          }
          onClose={() => setEdited(undefined)}
        />
      )}
    </Page>
  );
}
