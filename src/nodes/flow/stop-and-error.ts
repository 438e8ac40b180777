import { z } from 'zod';
import { writeJson } from '../../formats/exact-json.ts';
import { NodeError } from '../../workflow/errors.ts';
import { isObject, type JsonObject } from '../../workflow/json.ts';
import { defineNode } from '../definition.ts';
import { jsonObject, text } from '../fields.ts';

export const stopAndError = defineNode({
  type: 'n8n-nodes-base.stopAndError',
  versions: [1],
  title: 'Stop and Error',
  summary: 'Fails the execution with a message of your own.',
  parameters: z.object({
    errorType: z.enum(['errorMessage', 'errorObject']).default('errorMessage'),
    errorMessage: z
      .preprocess((value) => (isObject(value) || Array.isArray(value) ? writeJson(value) : value), text())
      .default('')
      .meta({ show: { errorType: ['errorMessage'] } }),
    errorObject: jsonObject()
      .optional()
      .meta({ show: { errorType: ['errorObject'] }, editor: 'json' }),
  }),
  outputs: 0,
  run({ parameters: { errorType, errorMessage, errorObject = {} } }) {
    throw errorType === 'errorObject'
      ? errorFrom(errorObject)
      : new NodeError(errorMessage || 'The workflow was stopped.');
  },
});

function errorFrom(context: JsonObject): NodeError {
  const [message, description, error] = [context.message, context.description, context.error].map((value) =>
    typeof value === 'string' && value !== '' ? value : undefined,
  );
  return new NodeError(message ?? description ?? error ?? `Error: ${JSON.stringify(context)}`, {
    description: message && description,
    context,
  });
}
