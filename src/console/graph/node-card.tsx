import { Handle, Position } from '@xyflow/react';
import type { ReactNode } from 'react';
import { countOf } from '../ui/format.ts';
import type { CardData } from './flow.ts';
import { iconOf, typeTitleOf } from './node-look.ts';

const UNFINISHED: Record<string, string> = { error: 'Failed', waiting: 'Waiting', running: 'Running' };

export function NodeCard({
  data,
  isConnectable,
  children,
}: {
  data: CardData;
  isConnectable?: boolean;
  children?: ReactNode;
}): ReactNode {
  const { node, targets, sources, outcome, isSkipped } = data;
  const Icon = iconOf(node.type);
  return (
    <div
      className="node-card"
      data-status={outcome?.status}
      data-attached={data.isAttached}
      data-faint={node.disabled || isSkipped}
      title={node.name}
    >
      <Icon aria-hidden />
      <div>
        <strong className="clip">{node.name}</strong>
        <small className="clip">{data.caption ?? captionOf(data)}</small>
      </div>
      <Handles type="target" ids={targets} isConnectable={isConnectable} />
      <Handles type="source" ids={sources} isConnectable={isConnectable} />
      {children}
    </div>
  );
}

function captionOf({ node, outcome, typeTitle }: CardData): string {
  if (node.disabled) return 'Disabled';
  if (!outcome) return typeTitle ?? typeTitleOf(node.type);
  const what = UNFINISHED[outcome.status] ?? countOf(outcome.items, 'item');
  return outcome.runs > 1 ? `${what} · ${outcome.runs} runs` : what;
}

/** Items flow from left to right, and a sub-node hangs below the node that it serves. */
function Handles({
  type,
  ids,
  isConnectable = false,
}: {
  type: 'source' | 'target';
  ids: string[];
  isConnectable?: boolean;
}): ReactNode {
  const sideOf = (id: string): Position => {
    if (id.startsWith('main:')) return type === 'target' ? Position.Left : Position.Right;
    return type === 'target' ? Position.Bottom : Position.Top;
  };
  return [...Map.groupBy(ids, sideOf)].flatMap(([side, onSide]) =>
    onSide.map((id, index) => {
      const along = side === Position.Left || side === Position.Right ? 'top' : 'left';
      const style = { [along]: `${((index + 1) / (onSide.length + 1)) * 100}%` };
      return <Handle key={id} id={id} type={type} position={side} style={style} isConnectable={isConnectable} />;
    }),
  );
}
