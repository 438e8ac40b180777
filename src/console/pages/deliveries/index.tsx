import { RotateCw, Send } from 'lucide-react';
import type { ReactNode } from 'react';
import { Link, useLocation } from 'wouter';
import type { AnswerOf } from '../../../client/types.ts';
import { api, at } from '../../api/client.ts';
import { usePaged } from '../../api/paging.ts';
import { useAction } from '../../api/queries.ts';
import type { Delivery, Subscription } from '../../api/shapes.ts';
import { receiverName, useReceivers } from '../../api/subscriptions.ts';
import { useWorkflowName } from '../../api/workflows.ts';
import { Button } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { ChoiceFilter, TextFilter, useFilters } from '../../ui/filters.tsx';
import { countOf, titleOf } from '../../ui/format.ts';
import { Log } from '../../ui/log.tsx';
import { Page } from '../../ui/page.tsx';
import { Split } from '../../ui/split.tsx';
import { Empty, Failure, Loading, Notice } from '../../ui/states.tsx';
import { Time } from '../../ui/time.tsx';
import { toast } from '../../ui/toast.tsx';
import { DELIVERY_TONES, DeliveryBadge } from './delivery.tsx';
import { DeliveryDetail } from './detail.tsx';

export function Deliveries({ receiverId, id }: { receiverId?: string; id?: string }): ReactNode {
  const { receivers, error, retry } = useReceivers();
  if (!receivers) return error ? <Failure error={error} retry={retry} /> : <Loading />;
  const receiver = receivers.find((known) => receiverId === undefined || known.id === receiverId);
  if (receiver) return <DeliveryLog key={receiver.id} receivers={receivers} receiver={receiver} id={id} />;
  return (
    <Page title="Deliveries">
      <div className="card">
        <Empty
          icon={Send}
          title={receiverId ? 'There is no such subscription' : 'No deliveries yet'}
          action={
            <Link className="button" href="/subscriptions">
              Go to subscriptions
            </Link>
          }
        >
          Each webhook that Weir sends appears here, with every attempt and its answer.
        </Empty>
      </div>
    </Page>
  );
}

function DeliveryLog({
  receivers,
  receiver,
  id,
}: {
  receivers: Subscription[];
  receiver: Subscription;
  id?: string;
}): ReactNode {
  const [, navigate] = useLocation();
  const filters = useFilters('status', 'executionId');
  const paged = usePaged<Delivery>(filters.on(at`/webhooks/${receiver.id}/logs`));
  const nameOf = useWorkflowName();
  const resume = useAction(() => api('PATCH', at`/webhooks/${receiver.id}`, { active: true }));
  const redeliver = useAction(async () => {
    const message = `Every failed delivery to ${receiverName(receiver)} is sent again, with its id and a fresh schedule.`;
    if (!(await confirm({ title: 'Redeliver all that failed?', message, action: 'Redeliver' }))) return;
    const { redelivered } = await api<AnswerOf<'POST /webhooks/:id/redeliver'>>(
      'POST',
      at`/webhooks/${receiver.id}/redeliver`,
      {
        since: new Date(0),
      },
    );
    toast(`Sending ${countOf(redelivered, 'delivery', 'deliveries')} again.`);
  });
  const list = (
    <Log
      label="Deliveries"
      paged={paged}
      filters={filters}
      currentId={id}
      hrefOf={(row) => filters.on(at`/deliveries/${receiver.id}/${row.id}`)}
      columns={[
        { title: 'Status', width: 104, cell: ({ status }) => <DeliveryBadge status={status} /> },
        { title: 'Event', kind: 'link', cell: ({ type }) => <code>{type}</code> },
        { title: 'Workflow', kind: 'extra', cell: ({ workflowId }) => nameOf(workflowId) },
        {
          title: 'Last answer',
          kind: 'extra',
          cell: ({ attempts }) => attempts.at(-1)?.status ?? attempts.at(-1)?.error,
        },
        { title: 'Attempts', width: 88, kind: 'extra', cell: ({ attempts }) => attempts.length },
        { title: 'Created', width: 146, cell: ({ createdAt }) => <Time at={createdAt} /> },
      ]}
      empty={
        <Empty icon={Send} title="Nothing has been sent here yet">
          Deliveries to {receiver.url} appear as they are made.
        </Empty>
      }
    />
  );
  return (
    <Page
      title="Deliveries"
      fills
      actions={
        <Button icon={RotateCw} onClick={() => redeliver.mutate()}>
          Redeliver all failed
        </Button>
      }
    >
      <search className="filters">
        <select
          aria-label="Receiver"
          value={receiver.id}
          onChange={({ target }) => navigate(filters.on(at`/deliveries/${target.value}`))}
        >
          {receivers.map((known) => (
            <option key={known.id} value={known.id}>
              {receiverName(known)} {known.kind === 'direct' && `(from ${nameOf(known.workflowId)})`}
            </option>
          ))}
        </select>
        <ChoiceFilter
          filters={filters}
          name="status"
          label="Status"
          choices={Object.keys(DELIVERY_TONES).map((status) => [status, titleOf(status)])}
        />
        <TextFilter filters={filters} name="executionId" label="Execution id" />
      </search>
      {!receiver.active && (
        <Notice tone="warn">
          <div className="row spread">
            Nothing is being sent. {receiver.disabledReason}
            <Button onClick={() => resume.mutate()}>Resume</Button>
          </div>
        </Notice>
      )}
      <Split
        list={list}
        detail={id && <DeliveryDetail key={id} receiverId={receiver.id} id={id} />}
        detailLabel="Delivery"
        listHref={filters.on(at`/deliveries/${receiver.id}`)}
      />
    </Page>
  );
}
