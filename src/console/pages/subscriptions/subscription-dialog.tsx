import type { ReactNode } from 'react';
import type { JsonObject } from '../../../workflow/json.ts';
import { useBodySchema } from '../../api/body-schema.ts';
import { api, at } from '../../api/client.ts';
import type { Subscription } from '../../api/shapes.ts';
import { useWorkflows } from '../../api/workflows.ts';
import type { Schema } from '../../form/schema.ts';
import { SchemaDialog } from '../../form/schema-dialog.tsx';
import { toast } from '../../ui/toast.tsx';

const BASIC = ['name', 'url', 'events', 'workflowId'];
/** The API never gives these back, so leaving one empty keeps it. */
const WRITE_ONLY = ['auth', 'headers', 'signature', 'secret'];
const REMOVE_AUTH: Schema = {
  type: 'boolean',
  title: 'Remove the stored auth and headers',
  description:
    'They are not sent to another origin. For such a URL, remove them or enter them again under More settings.',
};

interface Props {
  subscription?: Subscription;
  onCreated: (secret: string) => void;
  onClose: () => void;
}

export function SubscriptionDialog({ subscription, onCreated, onClose }: Props): ReactNode {
  const { schema: body, error } = useBodySchema('post', '/webhooks');
  const workflows = useWorkflows().data ?? [];
  const { active: _active, secret, ...fields } = body?.properties ?? {};
  const settings = Object.keys(fields).filter((name) => !WRITE_ONLY.includes(name));
  const stored = Object.entries(subscription ?? {}).filter(
    ([name, value]) => settings.includes(name) && value !== null,
  );
  const titles = Object.fromEntries(workflows.map(({ id, name }) => [id, name]));
  const workflowId: Schema = {
    title: 'Workflow',
    description: 'Without one, all workflows.',
    enum: Object.keys(titles),
    titles,
  };
  const [basic, more] = split<Schema>({ ...fields, workflowId, ...(!subscription && secret && { secret }) });
  const [basicValues, moreValues] = split(Object.fromEntries(stored));
  const hasAuth = Boolean(subscription?.auth ?? subscription?.headerNames.length);
  const save = ({
    more: rest,
    removeAuth,
    ...first
  }: JsonObject): Promise<{ secret?: string; warnings?: string[] }> => {
    const entered = { ...first, ...(rest as JsonObject | undefined) };
    if (!subscription) return api('POST', '/webhooks', entered);
    const removed = Object.fromEntries(stored.map(([name]) => [name, null]));
    const cleared = removeAuth ? { auth: null, headers: null } : {};
    return api('PATCH', at`/webhooks/${subscription.id}`, { ...removed, ...cleared, ...entered });
  };
  return (
    <SchemaDialog
      title={subscription ? 'Change the subscription' : 'New subscription'}
      submit="Save"
      schema={
        error ??
        (body && {
          required: body.required,
          properties: {
            ...basic,
            ...(hasAuth && { removeAuth: REMOVE_AUTH }),
            more: { title: 'More settings', properties: more },
          },
        })
      }
      initial={{ ...basicValues, more: moreValues }}
      save={save}
      onSaved={(saved) => {
        if (saved.warnings) toast(saved.warnings.join(' '), 'bad');
        if (saved.secret) onCreated(saved.secret);
      }}
      onClose={onClose}
    />
  );
}

function split<T>(all: Record<string, T>): [basic: Record<string, T>, more: Record<string, T>] {
  const entries = Object.entries(all);
  return [
    Object.fromEntries(entries.filter(([name]) => BASIC.includes(name))),
    Object.fromEntries(entries.filter(([name]) => !BASIC.includes(name))),
  ];
}
