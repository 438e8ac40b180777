import type { ReactNode } from 'react';
import type { AnswerOf } from '../../../client/types.ts';
import { DAY_MS } from '../../../lib/time.ts';
import type { JsonObject } from '../../../workflow/json.ts';
import { api } from '../../api/client.ts';
import { useApi } from '../../api/queries.ts';
import { useWorkflows } from '../../api/workflows.ts';
import type { Schema } from '../../form/schema.ts';
import { SchemaDialog } from '../../form/schema-dialog.tsx';

export function KeyDialog({
  onCreated,
  onClose,
}: {
  onCreated: (key: string) => void;
  onClose: () => void;
}): ReactNode {
  const { data, error } = useApi<AnswerOf<'GET /keys/scopes'>>('/keys/scopes');
  const known = data?.data.map(({ scope }) => scope);
  const titles = Object.fromEntries((useWorkflows().data ?? []).map(({ id, name }) => [id, name]));
  const schema: Schema = {
    required: ['name'],
    properties: {
      name: { type: 'string' },
      access: { enum: ['readOnly', 'everything', 'chosenScopes'], default: 'readOnly' },
      scopes: { type: 'array', items: { enum: known }, show: { access: ['chosenScopes'] } },
      days: {
        type: 'integer',
        minimum: 1,
        maximum: 3650,
        title: 'Days until it expires',
        description: 'Without it, as long as your own key lasts.',
      },
      only: {
        title: 'Limit it to some workflows',
        properties: { workflows: { type: 'array', items: { enum: Object.keys(titles), titles } } },
      },
    },
  };
  const save = ({ name, access = 'readOnly', scopes = [], days, only }: JsonObject): Promise<{ key: string }> => {
    const presets: JsonObject = {
      readOnly: known?.filter((scope) => /:(list|read)$/.test(scope)) ?? [],
      everything: ['*'],
    };
    const workflows = (only as { workflows?: string[] } | undefined)?.workflows;
    return api('POST', '/keys', {
      name,
      scopes: presets[String(access)] ?? scopes,
      workflowIds: workflows?.length ? workflows : undefined,
      expiresAt: days ? new Date(Date.now() + Number(days) * DAY_MS) : undefined,
    });
  };
  return (
    <SchemaDialog
      title="New API key"
      submit="Create"
      schema={error ?? (known && schema)}
      save={save}
      onSaved={({ key }) => onCreated(key)}
      onClose={onClose}
    />
  );
}
