import { useEffect, useMemo, useState } from 'react';
import type { AnswerOf } from '../../../client/types.ts';
import type { NodeDescription } from '../../../nodes/describe.ts';
import type { WorkflowNode } from '../../../workflow/definition.ts';
import { api } from '../../api/client.ts';

const TYPING_MS = 120;
const RETRY_MS = 3000;

export interface Described {
  /** The node as it was when it was described. */
  node: WorkflowNode;
  /** Null for a node that Weir lacks. */
  description: NodeDescription | null;
}

export type Descriptions = ReadonlyMap<string, Described>;

export function isCurrent({ node: was }: Described, { type, typeVersion, parameters }: WorkflowNode): boolean {
  return was.type === type && was.typeVersion === typeVersion && was.parameters === parameters;
}

export async function describeNodes(nodes: WorkflowNode[], signal?: AbortSignal): Promise<(NodeDescription | null)[]> {
  const body = { nodes: nodes.map(({ type, typeVersion, parameters }) => ({ type, typeVersion, parameters })) };
  return (await api<AnswerOf<'POST /node-types/describe'>>('POST', '/node-types/describe', body, signal)).data;
}

/** Descriptions by node name. Only changed nodes are requested, and each keeps its old description meanwhile. */
export function useDescriptions(nodes: WorkflowNode[]): Descriptions {
  const [known, setKnown] = useState<Descriptions>(new Map());
  const [failures, setFailures] = useState(0);
  useEffect(() => {
    const stale = nodes.filter((node) => {
      const described = known.get(node.name);
      return !described || !isCurrent(described, node);
    });
    if (stale.length === 0) return;
    const stop = new AbortController();
    const ask = async (): Promise<void> => {
      const data = await describeNodes(stale, stop.signal);
      const fresh = stale.map((node, at): [string, Described] => [node.name, { node, description: data[at] ?? null }]);
      setKnown((earlier) => new Map([...earlier, ...fresh]));
      setFailures(0);
    };
    const delay = failures > 0 ? RETRY_MS : stale.every(({ name }) => known.has(name)) ? TYPING_MS : 0;
    const timer = setTimeout(() => ask().catch(() => stop.signal.aborted || setFailures(failures + 1)), delay);
    return () => {
      clearTimeout(timer);
      stop.abort();
    };
  }, [nodes, known, failures]);
  return useMemo(() => {
    const ofSameType = nodes.flatMap(({ name, type }) => {
      const described = known.get(name);
      return described?.node.type === type ? [[name, described] as const] : [];
    });
    return new Map(ofSameType);
  }, [nodes, known]);
}
