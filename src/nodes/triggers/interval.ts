import { z } from 'zod';
import { UNIT_MS } from '../../lib/time.ts';
import { defineNode } from '../definition.ts';
import { number } from '../fields.ts';
import { nextMultiple, refuseRules } from './rules.ts';

const parameters = z.object({
  interval: number(z.number().min(1).max(1e6)).default(1),
  unit: z.enum(['seconds', 'minutes', 'hours']).default('seconds'),
});

export const interval = defineNode({
  type: 'n8n-nodes-base.interval',
  versions: [1],
  title: 'Interval',
  summary: 'Starts the workflow with one empty item at a fixed interval, counted from its publishing.',
  parameters,
  refuse: (saved) => refuseRules({ field: 'interval', saved: saved.parameters }, parameters, () => []),
  trigger: {
    kind: 'schedule',
    clock: {
      next: ({ parameters: { interval: count, unit }, since, after }) =>
        nextMultiple(since, Math.round(count * UNIT_MS[unit]), after),
      poll: () => [{ json: {} }],
    },
  },
});
