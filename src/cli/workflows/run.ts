import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeJson } from '../../formats/exact-json.ts';
import { parseJson } from '../../formats/json.ts';
import { messageOf } from '../../lib/errors.ts';
import { isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import type { InstanceOptions } from '../command.ts';
import { CommandError } from '../command-error.ts';
import { type Execution, failureOf, hasEnded, outputOf } from '../events/execution.ts';
import { readJson } from '../files.ts';
import { connect, findWorkflowId, type Instance, Refused } from '../instance.ts';
import { fail, print, progress } from '../output.ts';

const POLL_MS = 500;

interface RunOptions extends InstanceOptions {
  input?: string;
  trigger?: string;
}

interface Result extends Pick<Execution, 'status' | 'error'> {
  executionId: string;
  output?: Json;
}

export async function run(workflow: string, needs: string[], options: RunOptions): Promise<void> {
  const inputs = await readInput(options.input ?? '{}');
  const runOn = async (instance: Instance, id: string): Promise<void> => {
    const result = await runToEnd(instance, id, { inputs, triggerNode: options.trigger });
    print(options, result, () => (result.status === 'success' ? writeJson(result.output, 2).split('\n') : []));
    if (result.status !== 'success')
      fail(`Execution ${result.executionId} ended as ${result.status}. ${failureOf(result)}`);
  };
  if (/\.json$/i.test(workflow) || statSync(workflow, { throwIfNoEntry: false })?.isFile()) {
    return (await import('./run-file.ts')).withFileImported(workflow, needs, runOn);
  }
  if (needs.length > 0) throw new CommandError('Only a file takes further files. Quote a name that has spaces.');
  const instance = connect(options);
  await runOn(instance, await findWorkflowId(instance, workflow));
}

async function runToEnd(instance: Instance, workflowId: string, start: object): Promise<Result> {
  const path = `/workflows/${encodeURIComponent(workflowId)}/run`;
  const show = progress();
  const ticking = setInterval(() => show('The workflow is running.'), POLL_MS);
  const answer = await instance
    .call<Result>('POST', path, { ...start, wait: true })
    .catch((error: unknown) => {
      if (error instanceof Refused && error.body.executionId) return error.body as unknown as Result;
      throw error;
    })
    .finally(() => clearInterval(ticking));
  const { executionId, status, error, output } = answer;
  if (hasEnded(answer)) return { executionId, status, error, output };
  for (;;) {
    const { status, hold } = await instance.call<Execution>('GET', `/executions/${executionId}`);
    if (hasEnded({ status })) break;
    show(`Execution ${executionId} is ${status}${hold ? ` (${hold.message})` : ''}.`);
    await sleep(POLL_MS);
  }
  const ended = await instance.call<Execution>('GET', `/executions/${executionId}?includeData=true`);
  const outcome = ended.status === 'success' ? { output: outputOf(ended) } : { error: ended.error };
  return { executionId, status: ended.status, ...outcome };
}

async function readInput(given: string): Promise<JsonObject> {
  try {
    const input = given.startsWith('@') ? await readJson(given.slice(1)) : parseJson(given);
    if (isObject(input)) return input;
  } catch (error) {
    throw new CommandError(`--input: ${messageOf(error)}`);
  }
  throw new CommandError('--input must be a JSON object, such as {"total":42}.');
}
