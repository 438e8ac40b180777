import type { ReactNode } from 'react';
import type { Delivery } from '../../api/shapes.ts';
import { Badge, type Tone } from '../../ui/badge.tsx';
import { titleOf } from '../../ui/format.ts';

export const DELIVERY_TONES = {
  delivered: 'good',
  pending: 'warn',
  failed: 'bad',
  gathering: 'neutral',
} as const satisfies Record<string, Tone>;

export function DeliveryBadge({ status }: Pick<Delivery, 'status'>): ReactNode {
  return <Badge tone={status === 'batched' ? 'neutral' : DELIVERY_TONES[status]}>{titleOf(status)}</Badge>;
}
