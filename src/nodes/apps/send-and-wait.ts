import { z } from 'zod';
import { linkTo } from '../../expressions/wait-links.ts';
import { NodeError } from '../../workflow/errors.ts';
import { getPath } from '../../workflow/paths.ts';
import type { Refusal, SavedNode } from '../definition.ts';
import { ignored, options, text } from '../fields.ts';
import { type Field, fieldsFromJson, fieldsOf, formFields } from '../forms/fields.ts';
import { awaitApproval } from '../waiting/approval.ts';
import { timeLimitFields, timeLimitOf } from '../waiting/time-limit.ts';
import { type BatchContext, type Operation, operation, type ParametersOf } from './executor/index.ts';
import { piecesOfText } from './long-text.ts';

const { limitWaitTime: _, ...limit } = timeLimitFields;

const approval = z.object({
  approvalType: z.enum(['single', 'double']).default('single'),
  approveLabel: text().default('Approve'),
  disapproveLabel: text().default('Decline'),
});

const approvalFields = {
  message: text().default('').meta({ editor: 'multiline' }),
  responseType: z.enum(['approval', 'freeText', 'customForm']).default('approval'),
  approvalOptions: z
    .object({ values: approval.prefault({}) })
    .prefault({})
    .meta({ show: { responseType: ['approval'] } }),
  defineForm: z
    .enum(['fields', 'json'])
    .default('fields')
    .meta({ show: { responseType: ['customForm'] } }),
  formFields: formFields.meta({ show: { responseType: ['customForm'], defineForm: ['fields'] } }),
  jsonOutput: z
    .unknown()
    .optional()
    .meta({ editor: 'json', show: { defineForm: ['json'] } }),
  options: options({
    limitWaitTime: z.object({ values: z.object(limit).optional() }).optional(),
    messageButtonLabel: text().default('Respond'),
    responseFormTitle: text().default(''),
    responseFormDescription: text().default(''),
    responseFormButtonLabel: text().default('Submit'),
    responseFormCustomCss: ignored(),
    appendAttribution: ignored(),
  }),
};

type ApprovalParameters = ParametersOf<typeof approvalFields>;

export interface ApprovalMessage {
  message: string;
  /** The message is one of several into which a long one was cut. */
  isPiece: boolean;
  /** A link to the response page. Opening the link decides nothing. Of several pieces, only the last has the link. */
  link: { url: string; label: string } | undefined;
}

const WITHOUT_A_LIMIT_SECONDS = 10 * 365 * 86_400;
const NO_FILES = 'an answer cannot hold a file. Use a Wait node with a form.';

/** n8n's `sendAndWait`, as an approval. It asks once, with the first item's parameters. */
export function sendAndWait<Shape extends z.ZodRawShape>(app: {
  summary: string;
  parameters: Shape;
  /** The longest message that the service takes. */
  maxLength?: number;
  send(context: BatchContext<ParametersOf<Shape>>, message: ApprovalMessage): Promise<unknown>;
}): Operation {
  return operation({
    summary: app.summary,
    parameters: { ...app.parameters, ...approvalFields },
    refuse: refuseFiles,
    async batch(context) {
      const { scope, node, items } = context;
      const given = context.parameters as ApprovalParameters;
      const { message, responseType, options } = given;
      const { approvalType, approveLabel, disapproveLabel } = given.approvalOptions.values;
      const approves = responseType === 'approval';
      const questions = questionsOf(given);
      const ownLimit = options.limitWaitTime?.values;
      const until = ownLimit && timeLimitOf({ ...ownLimit, limitWaitTime: true }, scope);
      const { url } = linkTo(scope, 'approval', node.name, []);
      const title = options.responseFormTitle || (approves ? 'Approval needed' : 'Response needed');
      // No service takes a message that is blank.
      const pieces = piecesOfText(message.trim() || title, app.maxLength ?? Number.POSITIVE_INFINITY).filter(
        (piece) => piece.trim() !== '',
      );
      for (const [index, piece] of pieces.entries()) {
        const link = index === pieces.length - 1 ? { url, label: options.messageButtonLabel } : undefined;
        await app.send(context as BatchContext<ParametersOf<Shape>>, {
          message: piece,
          isPiece: pieces.length > 1,
          link,
        });
      }
      const { decision, answers, decidedAt } = await awaitApproval(context, {
        title,
        message: options.responseFormDescription || message,
        approveLabel: approves ? approveLabel : options.responseFormButtonLabel,
        rejectLabel: approves && approvalType === 'double' ? disapproveLabel : '',
        questions,
        expiresInSeconds: until === undefined ? WITHOUT_A_LIMIT_SECONDS : Math.max(0, until - scope.now()) / 1000,
      });
      if (decision === 'expired') return items;
      const data = { ...(approves ? { approved: decision === 'approved' } : answers), respondedAt: decidedAt };
      return [{ json: { data }, pairedItem: { item: 0 } }];
    },
  });
}

function questionsOf({ responseType, defineForm, formFields: listed, jsonOutput }: ApprovalParameters): Field[] {
  if (responseType === 'approval') return [];
  if (responseType === 'freeText') return [{ type: 'textarea', name: 'text', label: 'Response', required: true }];
  const questions = fieldsOf(defineForm === 'json' ? fieldsFromJson(jsonOutput) : listed, 1);
  if (questions.some(({ type }) => type === 'file')) throw new NodeError(NO_FILES, { field: 'formFields' });
  return questions;
}

function refuseFiles({ parameters }: SavedNode): Refusal[] {
  const form = JSON.stringify([getPath(parameters, 'formFields'), parameters.jsonOutput]);
  return /fieldType\\?":\s*\\?"file/.test(form) ? [{ field: 'formFields', message: NO_FILES }] : [];
}
