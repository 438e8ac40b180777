import { z } from 'zod';
import { defineNode } from '../definition.ts';
import { ignored } from '../fields.ts';
import { runsCode } from './behaviour.ts';
import { refusePython } from './python.ts';

export const code = defineNode({
  type: 'n8n-nodes-base.code',
  versions: [1, 2],
  title: 'Code',
  summary: 'Runs JavaScript in the sandbox, once for all items or once for each.',
  parameters: z.object({
    mode: z.enum(['runOnceForAllItems', 'runOnceForEachItem']).default('runOnceForAllItems'),
    language: ignored(),
    jsCode: z.string().default('').meta({ editor: 'javascript' }),
  }),
  refuse: ({ parameters, version }) => (version === 1 ? [] : refusePython(parameters)),
  ...runsCode({
    field: 'jsCode',
    fallback: '',
    styleOf: ({ mode }) => (mode === 'runOnceForEachItem' ? 'eachItem' : 'allItems'),
  }),
  // Python that is left over from before a change of language is no expression either.
  deferred: ['jsCode', 'pythonCode'],
});
