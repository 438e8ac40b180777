import { z } from 'zod';
import { defineNode } from '../definition.ts';
import { number, text } from '../fields.ts';

export const stickyNote = defineNode({
  type: 'n8n-nodes-base.stickyNote',
  versions: [1],
  title: 'Sticky Note',
  summary: 'A note on the canvas. It never runs.',
  parameters: z.object({
    content: text().default('').meta({ editor: 'multiline' }),
    height: number().default(160),
    width: number().default(240),
    color: z.union([z.number(), z.string()]).nullable().default(1),
  }),
  deferred: ['content'],
  inputs: 0,
  outputs: 0,
});
