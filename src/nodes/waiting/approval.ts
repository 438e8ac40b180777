import { z } from 'zod';
import { linkTo } from '../../expressions/wait-links.ts';
import { DAY_SECONDS } from '../../lib/time.ts';
import { linkSlotOf } from '../../workflow/callback-urls.ts';
import type { JsonObject } from '../../workflow/json.ts';
import { defineNode } from '../definition.ts';
import { number, text } from '../fields.ts';
import { type Field, fieldsOf, formFields, NAMED_FIELDS_SINCE } from '../forms/fields.ts';
import { awaitCallback, type CallbackContext } from './await-callback.ts';
import { timeAfter } from './time-limit.ts';

export interface ApprovalRequest {
  title: string;
  /** Plain text. */
  message: string;
  approveLabel: string;
  /** Without one, the request cannot be rejected. */
  rejectLabel: string;
  questions: Field[];
  expiresInSeconds: number;
}

export type Decision = {
  decision: 'approved' | 'rejected' | 'expired';
  decidedAt: string;
  via?: 'link' | 'api';
  answers: JsonObject;
};

export const approval = defineNode({
  type: 'weir.approval',
  versions: [1],
  title: 'Approval',
  summary:
    'Waits for a person to decide. Approved items leave by the first output, rejected and expired ones by the second.',
  parameters: z.object({
    title: text().default('Approval needed'),
    message: text().default('').meta({ editor: 'multiline', description: 'Shown as plain text.' }),
    approveLabel: text().default('Approve'),
    rejectLabel: text().default('Reject'),
    questions: formFields.describe('Fields as in a form, except files. A required one is needed only to approve.'),
    expiresInSeconds: number(z.number().positive()).default(7 * DAY_SECONDS),
  }),
  refuse: ({ parameters }) =>
    formFields.safeParse(parameters.questions).data?.values.some(({ fieldType }) => fieldType === 'file')
      ? [{ field: 'questions', message: 'a question cannot ask for a file. Use a Wait node with a form.' }]
      : [],
  outputs: 2,
  outputNames: ['approved', 'rejected'],
  actsOutside: true,
  async run(context) {
    const questions = fieldsOf(context.parameters.questions, NAMED_FIELDS_SINCE);
    const decided = await awaitApproval(context, { ...context.parameters, questions });
    const items = context.items.map((item) => ({ ...item, json: { ...item.json, approval: decided } }));
    return decided.decision === 'approved' ? [items, []] : [[], items];
  },
});

/** `indexes` distinguish the approvals of one node run. */
export async function awaitApproval(
  context: CallbackContext,
  { expiresInSeconds, ...request }: ApprovalRequest,
  indexes: number[] = [],
): Promise<Decision> {
  const { scope, node } = context;
  const { waitId, url } = linkTo(scope, 'approval', node.name, indexes);
  const until = timeAfter({ amount: expiresInSeconds, unit: 'seconds' }, 'expiresInSeconds', scope);
  const items = await awaitCallback(context, {
    reason: 'an approval',
    until,
    kind: 'approval',
    slot: linkSlotOf('approval', waitId),
    details: { id: `${scope.execution.id}.${waitId}`, ...request, expiresAt: new Date(until).toISOString(), url },
  });
  return (
    (items?.[0]?.json as Decision | undefined) ?? {
      decision: 'expired',
      decidedAt: new Date(scope.now()).toISOString(),
      answers: {},
    }
  );
}
