import { KeyRound, Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { RowOf } from '../../../client/types.ts';
import { at } from '../../api/client.ts';
import { useAll } from '../../api/queries.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button } from '../../ui/button.tsx';
import { DeleteButton } from '../../ui/delete-button.tsx';
import { countOf, titleOf } from '../../ui/format.ts';
import { Listing } from '../../ui/listing.tsx';
import { Page } from '../../ui/page.tsx';
import { SecretDialog } from '../../ui/secret-dialog.tsx';
import { Empty } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { KeyDialog } from './key-dialog.tsx';

type Key = RowOf<'GET /keys'>;

export function Keys(): ReactNode {
  const [isCreating, setCreating] = useState(false);
  const [created, setCreated] = useState<string>();
  return (
    <Page
      title="API keys"
      about="Give each program and person a key of their own, with only the rights that they need."
      actions={
        <Button kind="primary" icon={Plus} onClick={() => setCreating(true)}>
          New key
        </Button>
      }
    >
      <Listing
        label="API keys"
        query={useAll<Key>('/keys')}
        arrange={(rows) => rows.toSorted((a, b) => a.status.localeCompare(b.status) || a.name.localeCompare(b.name))}
        columns={[
          {
            title: 'State',
            width: 92,
            cell: ({ status }) => <Badge tone={status === 'active' ? 'good' : 'neutral'}>{titleOf(status)}</Badge>,
          },
          {
            title: 'Name',
            cell: ({ name, hint }) => (
              <>
                <strong>{name}</strong> <code className="muted">…{hint}</code>
              </>
            ),
          },
          { title: 'Access', kind: 'extra', cell: (key) => <span title={key.scopes.join(', ')}>{accessOf(key)}</span> },
          {
            title: 'Last used',
            width: 150,
            kind: 'extra',
            cell: ({ lastUsedAt }) => <Time at={lastUsedAt} otherwise="Never" />,
          },
          {
            title: 'Expires',
            width: 180,
            kind: 'extra',
            cell: ({ expiresAt }) => <Time at={expiresAt} otherwise="Never" />,
          },
          {
            title: 'Actions',
            width: 44,
            kind: 'actions',
            cell: ({ id, name, status }) =>
              status === 'active' && (
                <DeleteButton
                  verb="Revoke"
                  path={at`/keys/${id}`}
                  name={name}
                  warning="It stops working, and so do the sessions that it has opened."
                />
              ),
          },
        ]}
        empty={
          <Empty icon={KeyRound} title="Only the admin key so far">
            A key that you make here can be limited, can expire and can be revoked.
          </Empty>
        }
      />
      {isCreating && <KeyDialog onCreated={setCreated} onClose={() => setCreating(false)} />}
      {created && <SecretDialog title="API key" secret={created} onClose={() => setCreated(undefined)} />}
    </Page>
  );
}

function accessOf({ scopes, workflowIds }: Key): string {
  const what = scopes.includes('*')
    ? 'Everything'
    : scopes.length > 2
      ? countOf(scopes.length, 'scope')
      : scopes.join(', ');
  return workflowIds ? `${what}, in ${countOf(workflowIds.length, 'workflow')}` : what;
}
