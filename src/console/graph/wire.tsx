import { BaseEdge, type EdgeProps, getBezierPath, getSmoothStepPath, Position } from '@xyflow/react';
import { memo, type ReactNode } from 'react';

/** How far below its ends a connection runs when it leads back. */
const DETOUR = 72;

/** A backward connection, as in a loop, is routed around the nodes. */
function Wire({ label, sourceX, sourceY, targetX, targetY, sourcePosition, targetPosition }: EdgeProps): ReactNode {
  const ends = { sourceX, sourceY, targetX, targetY, sourcePosition, targetPosition };
  const isLevel = Math.abs(sourceY - targetY) < 1.5 * DETOUR;
  const centerY = isLevel ? Math.max(sourceY, targetY) + DETOUR : undefined;
  const [path, labelX, labelY] =
    sourcePosition === Position.Right && targetX < sourceX - DETOUR
      ? getSmoothStepPath({ ...ends, centerY, borderRadius: 16 })
      : getBezierPath(ends);
  return <BaseEdge path={path} label={label} labelX={labelX} labelY={labelY} />;
}

export const EDGE_TYPES = { default: memo(Wire) };
