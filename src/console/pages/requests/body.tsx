import { useQuery } from '@tanstack/react-query';
import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Json } from '../../../workflow/json.ts';
import { API_ROOT, at, send } from '../../api/client.ts';
import { useApi } from '../../api/queries.ts';
import type { ExecutionWithData, WholeRequest } from '../../api/shapes.ts';
import { BodyView } from '../../data/body-view.tsx';
import { countOf } from '../../ui/format.ts';
import { BODY_FILE, bodyText } from './curl.ts';

const SHOWN_BYTES = 2 * 1024 * 1024;

export function RequestBody({ request }: { request: WholeRequest }): ReactNode {
  const { id, body, bodyBytes, headers, outcome, executionId } = request;
  const path = at`/requests/${id}/body`;
  const large = useQuery({
    queryKey: [path],
    enabled: !body && !!bodyBytes && bodyBytes <= SHOWN_BYTES,
    staleTime: 'static',
    queryFn: async () => textOf(await (await send('GET', path)).arrayBuffer()),
  });
  const text = bodyText(request) ?? large.data ?? undefined;
  const type = headers['content-type'] ?? '';
  // Forms, XML and compressed bodies are shown as the workflow got them, which only the execution knows.
  const asksExecution = outcome === 'accepted' && !!bodyBytes && (!/json/i.test(type) || 'content-encoding' in headers);
  const execution = useApi<ExecutionWithData>(
    asksExecution ? at`/executions/${executionId ?? id}?includeData=true` : undefined,
    { staleTime: 'static' },
  );
  const isForm = /x-www-form-urlencoded/i.test(type) && text !== undefined && outcome !== 'accepted';
  return (
    <BodyView
      text={text}
      parsed={isForm ? Object.fromEntries(new URLSearchParams(text)) : execution.data && receivedBodyOf(execution.data)}
      absence={large.isFetching ? '' : absenceOf(bodyBytes)}
      actions={
        !!bodyBytes && (
          <a
            className="button quiet icon-only"
            href={API_ROOT + path}
            download={BODY_FILE}
            aria-label="Download the body"
            title="Download the body"
          >
            <Download aria-hidden />
          </a>
        )
      }
    />
  );
}

function receivedBodyOf({ data }: ExecutionWithData): Json | undefined {
  const trigger = Object.values(data.resultData.runData)
    .flat()
    .find(({ executionIndex }) => executionIndex === 0);
  const items = trigger?.data?.main?.flat() ?? [];
  // A batch holds other requests' bodies too.
  const body = items.length === 1 ? items[0]?.json.body : undefined;
  return typeof body === 'object' ? body : undefined;
}

function textOf(bytes: ArrayBuffer): string | null {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return null;
  }
}

function absenceOf(bytes: number | null): string {
  if (bytes === null) return 'No body is kept. Weir keeps none from a sender that it could not verify.';
  return bytes === 0
    ? 'The request had no body.'
    : `${countOf(bytes, 'byte')}, not shown as text. Download them to look.`;
}
