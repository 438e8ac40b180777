import {
  Archive,
  ArchiveRestore,
  ListChecks,
  Pause,
  Play,
  Plus,
  SearchX,
  Upload,
  Workflow as WorkflowIcon,
} from 'lucide-react';
import type { ReactNode } from 'react';
import { useLocation } from 'wouter';
import { api, at } from '../../api/client.ts';
import { useAction } from '../../api/queries.ts';
import type { Workflow } from '../../api/shapes.ts';
import { workflowIn } from '../../api/workflow-json.ts';
import { useWorkflows } from '../../api/workflows.ts';
import { Badge, type Tone } from '../../ui/badge.tsx';
import { Button, IconButton, IconLink } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { DeleteButton } from '../../ui/delete-button.tsx';
import { pickJsonFile, textOfFile } from '../../ui/files.ts';
import { ChoiceFilter, TextFilter, useFilters } from '../../ui/filters.tsx';
import { Listing } from '../../ui/listing.tsx';
import { Page } from '../../ui/page.tsx';
import { Empty } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { useLoads } from './loads.ts';

const STATE_TONES = {
  Published: 'good',
  Paused: 'warn',
  Draft: 'neutral',
  Archived: 'neutral',
} as const satisfies Record<string, Tone>;
const BLANK = { name: 'New workflow', nodes: [], connections: {}, settings: { executionOrder: 'v1' } };

export function Workflows(): ReactNode {
  const [, navigate] = useLocation();
  const filters = useFilters('name', 'state');
  const create = useAction(
    async (file: File | undefined) => {
      const body = file ? workflowIn(await textOfFile(file), file.name.replace(/\.json$/i, '')) : BLANK;
      return api<Workflow>('POST', '/workflows', body);
    },
    { done: ({ id }) => navigate(at`/workflows/${id}`) },
  );
  const loadOf = useLoads();
  const { name: sought = '', state } = filters.values;
  const matches = (row: Workflow): boolean =>
    (state ? stateOf(row) === state : !row.isArchived) &&
    [row.name, ...row.tags.map(({ name }) => name), ...pathsOf(row)].some((text) =>
      text.toLowerCase().includes(sought.toLowerCase()),
    );
  return (
    <Page
      title="Workflows"
      actions={
        <>
          <Button icon={Upload} onClick={() => pickJsonFile(create.mutate)}>
            Import a file
          </Button>
          <Button kind="primary" icon={Plus} busy={create.isPending} onClick={() => create.mutate(undefined)}>
            New workflow
          </Button>
        </>
      }
    >
      <search className="filters">
        <TextFilter filters={filters} name="name" label="Name, tag or path" />
        <ChoiceFilter
          filters={filters}
          name="state"
          label="State"
          choices={Object.keys(STATE_TONES).map((title) => [title, title])}
        />
      </search>
      <Listing
        label="Workflows"
        query={useWorkflows(0)}
        arrange={(rows) => rows.filter(matches).sort((a, b) => a.name.localeCompare(b.name))}
        hrefOf={({ id }) => at`/workflows/${id}`}
        columns={[
          { title: 'State', width: 100, cell: (row) => <Badge tone={STATE_TONES[stateOf(row)]}>{stateOf(row)}</Badge> },
          {
            title: 'Name',
            kind: 'link',
            cell: ({ name, tags }) => (
              <>
                <strong>{name}</strong> <span className="muted">{tags.map((tag) => tag.name).join(', ')}</span>
              </>
            ),
          },
          { title: 'Webhooks', kind: 'extra', cell: (row) => <code className="muted">{pathsOf(row).join(', ')}</code> },
          { title: 'Now', width: 190, kind: 'extra', cell: ({ id }) => <span className="muted">{loadOf(id)}</span> },
          { title: 'Changed', width: 150, kind: 'extra', cell: ({ updatedAt }) => <Time at={updatedAt} /> },
          { title: 'Actions', width: 104, kind: 'actions', cell: (row) => <Actions workflow={row} /> },
        ]}
        empty={
          filters.isSet ? (
            <Empty icon={SearchX} title="No workflow matches" />
          ) : (
            <Empty icon={WorkflowIcon} title="No workflows yet">
              Start a new one, or import a file that n8n exported.
            </Empty>
          )
        }
      />
    </Page>
  );
}

function Actions({ workflow: { id, name, active, paused, isArchived } }: { workflow: Workflow }): ReactNode {
  const change = useAction((verb: string) => api('POST', at`/workflows/${id}/${verb}`));
  const archive = async (): Promise<void> => {
    const question = {
      title: `Archive ${name}?`,
      message: 'It is unpublished, so its webhooks answer 404.',
      action: 'Archive',
      danger: true,
    };
    if (!active || (await confirm(question))) change.mutate('archive');
  };
  return (
    <>
      {active && (
        <IconButton
          icon={paused ? Play : Pause}
          label={`${paused ? 'Resume' : 'Pause'} ${name}`}
          onClick={() => change.mutate(paused ? 'resume' : 'pause')}
        />
      )}
      <IconLink icon={ListChecks} label={`Executions of ${name}`} href={at`/executions?workflowId=${id}`} />
      {isArchived ? (
        <>
          <IconButton icon={ArchiveRestore} label={`Restore ${name}`} onClick={() => change.mutate('unarchive')} />
          <DeleteButton path={at`/workflows/${id}`} name={name} warning="This cannot be undone." />
        </>
      ) : (
        <IconButton icon={Archive} label={`Archive ${name}`} onClick={archive} />
      )}
    </>
  );
}

function stateOf({ isArchived, active, paused }: Workflow): keyof typeof STATE_TONES {
  if (isArchived) return 'Archived';
  return active ? (paused ? 'Paused' : 'Published') : 'Draft';
}

function pathsOf({ activeVersion, nodes }: Workflow): string[] {
  return (activeVersion?.nodes ?? nodes).flatMap(({ type, parameters }) =>
    type === 'n8n-nodes-base.webhook' && typeof parameters?.path === 'string'
      ? `/webhook/${parameters.path.replace(/^\//, '')}`
      : [],
  );
}
