import type { ReactNode } from 'react';
import type { AnswerOf } from '../../../client/types.ts';
import { api, at } from '../../api/client.ts';
import { LIVE_MS, useAction, useApi } from '../../api/queries.ts';
import type { Credential } from '../../api/shapes.ts';
import { Badge } from '../../ui/badge.tsx';
import { Button, CopyButton } from '../../ui/button.tsx';
import { CodeBlock } from '../../ui/code-block.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Facts } from '../../ui/facts.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';

type Connection = AnswerOf<'GET /credentials/:id/oauth2'>;

export function isOAuth2({ type }: Credential): boolean {
  return /oAuth2Api$/i.test(type);
}

export function ConnectionBadge({ credential }: { credential: Credential }): ReactNode {
  const { data } = useApi<Connection>(at`/credentials/${credential.id}/oauth2`);
  return (
    data && <Badge tone={data.connected ? 'good' : 'neutral'}>{data.connected ? 'Connected' : 'Not connected'}</Badge>
  );
}

export function ConnectionDialog({ credential, onClose }: { credential: Credential; onClose: () => void }): ReactNode {
  const path = at`/credentials/${credential.id}/oauth2`;
  const connection = useApi<Connection>(path, { refetchInterval: LIVE_MS, refetchIntervalInBackground: true });
  const authorize = useAction(
    () => api<AnswerOf<'POST /credentials/:id/oauth2/authorize'>>('POST', `${path}/authorize`),
    {
      showsError: true,
      done: ({ url }) => /^https?:/.test(url) && open(url, '_blank', 'noopener,noreferrer'),
    },
  );
  const forget = useAction(() => api('DELETE', path), { showsError: true });
  const error = authorize.error ?? forget.error;
  return (
    <Dialog title={`Connect ${credential.name}`} onClose={onClose}>
      <Loaded query={connection}>
        {({ connected, canRenew, expiresAt, redirectUri }) => (
          <div className="stack">
            <Facts
              entries={[
                ['State', <ConnectionBadge key="state" credential={credential} />],
                ['Token ends', expiresAt && <Time at={expiresAt} />],
                ['Renewal', connected && (canRenew ? 'Automatic' : 'Connect again when the token ends')],
              ]}
            />
            <p>The provider must allow this redirect URI:</p>
            <CodeBlock label="Redirect URI" text={redirectUri} />
            {error && <Notice tone="bad">{error.message}</Notice>}
            {authorize.data && !connected && (
              <Notice>
                Grant access in the new tab. If none has opened,{' '}
                <a href={authorize.data.url} target="_blank" rel="noreferrer">
                  go to the provider
                </a>
                .
              </Notice>
            )}
            <div className="row end">
              <CopyButton text={redirectUri}>Copy the URI</CopyButton>
              {connected && <Button onClick={() => forget.mutate()}>Disconnect</Button>}
              <Button kind="primary" busy={authorize.isPending} onClick={() => authorize.mutate()}>
                {connected ? 'Connect again' : 'Connect'}
              </Button>
            </div>
          </div>
        )}
      </Loaded>
    </Dialog>
  );
}
