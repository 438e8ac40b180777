import { z } from 'zod';
import { linkTo } from '../../expressions/wait-links.ts';
import { DAY_SECONDS } from '../../lib/time.ts';
import { linkSlotOf } from '../../workflow/callback-urls.ts';
import { NodeError } from '../../workflow/errors.ts';
import { isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import { defineNode } from '../definition.ts';
import { jsonObject, number, text } from '../fields.ts';
import { schemaProblems } from '../schema-problems.ts';
import { jsonSchema } from '../webhook/parameters.ts';
import { awaitCallback, type CallbackContext } from './await-callback.ts';
import { timeAfter } from './time-limit.ts';

export interface Task {
  name: string;
  arguments: JsonObject;
  resultSchema?: JsonObject | undefined;
  expiresInSeconds: number;
}

export const resultSchemaField = jsonSchema;

export const externalTask = defineNode({
  type: 'weir.externalTask',
  versions: [1],
  title: 'External Task',
  summary: 'Announces a task for each item in turn, and gives the result that is submitted for it.',
  parameters: z.object({
    name: text().default('').describe("What a worker knows the task by. By default the node's name."),
    arguments: jsonObject().optional().meta({ editor: 'json', description: "By default the item's JSON." }),
    resultSchema: resultSchemaField.meta({ editor: 'json', description: 'A JSON Schema that the result must match.' }),
    expiresInSeconds: number(z.number().positive()).default(DAY_SECONDS).describe('After this the node fails.'),
  }),
  refuse: ({ parameters }) => schemaProblems(parameters, 'resultSchema').faults,
  warn: ({ parameters }) => schemaProblems(parameters, 'resultSchema').doubts,
  actsOutside: true,
  async each(context) {
    const { parameters, item, itemIndex, node } = context;
    const task = { ...parameters, name: parameters.name || node.name, arguments: parameters.arguments ?? item.json };
    const result = await awaitTask(context, task, [itemIndex]);
    return { json: isObject(result) ? result : { result } };
  },
});

/**
 * Gives the task's result, and throws if the task fails or expires. `indexes` distinguish the tasks of one node run.
 */
async function awaitTask(
  context: CallbackContext,
  { expiresInSeconds, ...task }: Task,
  indexes: number[],
): Promise<Json> {
  const { scope, node } = context;
  const { waitId, url } = linkTo(scope, 'task', node.name, indexes);
  const until = timeAfter({ amount: expiresInSeconds, unit: 'seconds' }, 'expiresInSeconds', scope);
  const items = await awaitCallback(context, {
    reason: 'the result of a task',
    until,
    kind: 'task',
    slot: linkSlotOf('task', waitId),
    details: { id: `${scope.execution.id}.${waitId}`, ...task, expiresAt: new Date(until).toISOString(), url },
  });
  if (items) return items[0]?.json.result ?? null;
  throw new NodeError(`The task "${task.name}" got no result within ${expiresInSeconds} s.`, {
    description: 'See that something works on such tasks, or raise expiresInSeconds.',
  });
}
