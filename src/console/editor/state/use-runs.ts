import { useEffect, useState } from 'react';
import { useSearchParams } from 'wouter';
import type { AnswerOf } from '../../../client/types.ts';
import { messageOf } from '../../../lib/errors.ts';
import { sleep } from '../../../lib/time.ts';
import { getOwn, isObject } from '../../../workflow/json.ts';
import { api, at, WeirError } from '../../api/client.ts';
import type { ExecutionWithData } from '../../api/shapes.ts';
import { nodeNamed, pinsOf } from '../edits/nodes.ts';
import type { Draft } from './draft.ts';
import { useLiveExecution } from './use-live-execution.ts';

const LISTENER_MS = 600;

type Listener = AnswerOf<'POST /workflows/:id/test-listener'>;

export interface Runs {
  /** The execution whose data the editor shows. */
  execution?: ExecutionWithData;
  isRunning: boolean;
  /** Set while the draft listens for a test event. */
  testUrls?: Listener['urls'];
  fault?: string;
  dismiss(): void;
  /** Runs the whole workflow, or up to one node. If a webhook has no data yet, it listens for a test event. */
  run(destinationNode?: string): void;
  listen(): void;
  stop(): void;
  clear(): void;
}

export function useRuns(draft: Draft, save: () => Promise<boolean>): Runs {
  const path = at`/workflows/${draft.state.get().saved.id}`;
  const [search, setSearch] = useSearchParams();
  const executionId = search.get('execution') ?? undefined;
  const live = useLiveExecution(executionId);
  const execution = live.data;
  const [isStarting, setStarting] = useState(false);
  const [testUrls, setTestUrls] = useState<Listener['urls']>();
  const [fault, setFault] = useState<string>();
  const show = (id?: string): void => setSearch(id ? { execution: id } : {}, { replace: true });

  useEffect(() => {
    if (!testUrls) return;
    const stop = new AbortController();
    const watch = async (): Promise<void> => {
      while (!stop.signal.aborted) {
        await sleep(LISTENER_MS);
        const now = await api<AnswerOf<'GET /workflows/:id/test-listener'>>(
          'GET',
          `${path}/test-listener`,
          undefined,
          stop.signal,
        ).catch(() => undefined);
        if (!now || now.status === 'listening' || (now.status === 'received' && !now.executionId)) continue;
        if (now.executionId) setSearch({ execution: now.executionId }, { replace: true });
        else setFault('No test event came in time. Listen again, then call the test URL.');
        return setTestUrls(undefined);
      }
    };
    void watch();
    return () => stop.abort();
  }, [testUrls, path, setSearch]);

  const attempt = (work: () => Promise<unknown>): void => {
    setFault(undefined);
    setStarting(true);
    work()
      .catch((error: unknown) => setFault(messageOf(error)))
      .finally(() => setStarting(false));
  };
  const listen = async (): Promise<void> => setTestUrls((await api<Listener>('POST', `${path}/test-listener`)).urls);
  const start = async (destinationNode?: string): Promise<void> => {
    const runRequest =
      destinationNode === undefined
        ? sameEvent(draft, execution)
        : { destinationNode, earlierExecutionId: execution?.id };
    try {
      show(
        (await api<AnswerOf<'POST /workflows/:id/manual-runs'>>('POST', `${path}/manual-runs`, runRequest)).executionId,
      );
    } catch (error) {
      if (!(error instanceof WeirError) || !(isObject(error.details) && error.details.needsCall)) throw error;
      await listen().catch((other: unknown) => {
        throw other instanceof WeirError && other.code === 'no_webhook' ? error : other;
      });
    }
  };
  const isUnfinished = executionId !== undefined && !live.error && (live.isPlaceholderData || !execution?.stoppedAt);
  return {
    execution,
    isRunning: isStarting || isUnfinished,
    testUrls,
    fault: fault ?? (live.error ? `The execution cannot be shown. ${live.error.message}` : undefined),
    dismiss: () => (fault ? setFault(undefined) : show()),
    run: (destinationNode) => attempt(async () => (await save()) && start(destinationNode)),
    listen: () => attempt(async () => (await save()) && listen()),
    stop() {
      setTestUrls(undefined);
      if (testUrls) attempt(() => api('DELETE', `${path}/test-listener`));
      else if (executionId) attempt(() => api('POST', at`/executions/${executionId}/stop`).then(() => live.refetch()));
    },
    clear: () => show(),
  };
}

/** A run of the whole workflow reuses the event that is shown, so that nobody has to send it again. */
function sameEvent({ document }: Draft, execution: ExecutionWithData | undefined): object {
  const { runData = {} } = execution?.data.resultData ?? {};
  const triggerNode = Object.keys(runData).find((node) => getOwn(runData, node)?.[0]?.executionIndex === 0);
  const node = nodeNamed(document, triggerNode);
  if (!node || node.disabled || pinsOf(document, node.name)) return {};
  const items = getOwn(runData, node.name)?.[0]?.data?.main?.flat() ?? [];
  return items.length > 0 ? { triggerNode, items: items.map(({ json }) => json) } : {};
}
