import { randomUUID } from 'node:crypto';
import { guardedFetch } from '../../src/egress/fetch.ts';
import { advance } from '../../src/engine/advance.ts';
import { compileWorkflow, findTrigger } from '../../src/engine/compile.ts';
import type { EngineHost, Outcome } from '../../src/engine/host.ts';
import { toResultData } from '../../src/engine/results/run-data.ts';
import { beginState, type EngineState, resume } from '../../src/engine/state.ts';
import { describeFile } from '../../src/formats/file-type.ts';
import { BUILT_IN_GROUPS, createCatalog } from '../../src/nodes/catalog.ts';
import type { NodeDefinition } from '../../src/nodes/definition.ts';
import type { Services } from '../../src/nodes/services.ts';
import type { WorkflowDefinition, WorkflowNode } from '../../src/workflow/definition.ts';
import { NodeError } from '../../src/workflow/errors.ts';
import type { ChildRequest, ChildResult, ExecutionMode, Wait } from '../../src/workflow/execution.ts';
import type { FileStore, Item, Reply } from '../../src/workflow/items.ts';
import type { JsonObject } from '../../src/workflow/json.ts';
import { evaluator } from './evaluator.ts';
import { node, workflow } from './workflows.ts';

export * from './workflows.ts';

export const START_TIME = Date.UTC(2030, 0, 1);

export interface RunOptions {
  /** What the first node receives: each entry is an item's `json`. By default one empty item. */
  input?: JsonObject[];
  /** Whole items in place of `input`, for files. */
  items?: Item[];
  /** A state to go on from. */
  state?: EngineState;
  mode?: ExecutionMode;
  /** Node types beside the built-in ones. */
  nodes?: NodeDefinition[];
  /** Workflows that Execute Workflow can call, by id. */
  children?: Record<string, WorkflowDefinition>;
  /** The data of credentials, by type. */
  credentials?: Record<string, JsonObject>;
  services?: Partial<Services>;
  host?: Partial<EngineHost>;
  /** Stores and reads the state as JSON each time that the engine hands it back. */
  restore?: boolean;
}

export const manual = (name = 'Start') => node(name, 'manualTrigger', 1);

export const catalogWith = (nodes: NodeDefinition[] = []) =>
  createCatalog([async () => ({ nodes }), ...Object.values(BUILT_IN_GROUPS)]);

export function filesInMemory(): FileStore {
  const stored = new Map<string, Uint8Array>();
  const read: FileStore['read'] = async ({ id }) => {
    const bytes = stored.get(id);
    if (!bytes) throw new NodeError(`The file "${id}" is not stored.`);
    return bytes;
  };
  return {
    async write(content, about) {
      const bytes = content instanceof Uint8Array ? content : await new Response(content).bytes();
      const id = randomUUID();
      stored.set(id, bytes);
      return { id, ...describeFile({ ...about, bytes: bytes.length, head: bytes.subarray(0, 4096) }) };
    },
    read,
    stream: async (file) => new Blob([await read(file)]).stream(),
  };
}

/**
 * Runs a workflow from its first node, in this process. The clock is simulated, so a wait takes no time; a wait for a
 * callback ends the run as `waiting`. What a workflow remembers between executions needs `services.memory`.
 */
export async function run(definition: WorkflowDefinition, options: RunOptions = {}) {
  const compiled = await compileWorkflow(definition, catalogWith(options.nodes));
  const items = options.items ?? (options.input ?? [{}]).map((json) => ({ json }));
  let state = options.state ?? beginState([{ node: definition.nodes[0].name, items }]);
  const replies: Reply[] = [];
  const waits: Wait[] = [];
  const clock = { now: START_TIME };
  const host = { ...hostFor(options, clock, replies), ...options.host };

  let outcome: Outcome;
  for (;;) {
    outcome = await advance(compiled, state, host);
    if (options.restore) state = JSON.parse(JSON.stringify(state));
    if (outcome.status === 'yielded') continue;
    if (outcome.status !== 'waiting') break;
    const { until, child } = outcome.wait;
    waits.push(outcome.wait);
    if (child) resume(state, { by: 'child', result: await runChild(child, options, host) });
    else if (until === undefined) break;
    else {
      clock.now = Math.max(clock.now, until);
      resume(state, { by: 'timer' });
    }
  }

  const result = toResultData(state);
  const itemsOf = (name: string, output = 0, runIndex = -1) =>
    result.runData[name]?.at(runIndex)?.data?.main[output] ?? [];
  return {
    ...result,
    status: outcome.status,
    outcome,
    compiled,
    host,
    state,
    waits,
    reply: replies.at(0),
    files: host.services.files,
    /** The names of the nodes, as they ran. */
    order: state.journal.flatMap((entry) => (entry.type === 'run' ? [entry.node] : [])),
    items: itemsOf,
    json: (name: string, output = 0, runIndex = -1) => itemsOf(name, output, runIndex).map(({ json }) => json),
  };
}

/** Runs one node on `input`. `output` is the `json` of its first output's items. */
export async function runNode(tested: WorkflowNode, input: JsonObject[] = [{}], options: RunOptions = {}) {
  const result = await run(workflow([manual(), tested]), { input, ...options });
  return { ...result, output: result.json(tested.name) };
}

function hostFor(
  { mode = 'webhook', credentials = {}, services }: RunOptions,
  clock: { now: number },
  replies: Reply[],
): EngineHost {
  return {
    execution: {
      id: 'execution',
      mode,
      workflow: { id: 'workflow', name: 'Test', active: true },
      timezone: 'UTC',
      resumeUrl: 'http://127.0.0.1/webhook-waiting/execution',
      resumeFormUrl: 'http://127.0.0.1/form-waiting/execution',
      vars: {},
      env: {},
    },
    services: {
      evaluator,
      files: filesInMemory(),
      fetch: (call) => guardedFetch(call, { allowPrivateNetwork: true }),
      settleTokens: async () => {},
      async credential(type) {
        if (!credentials[type]) throw new NodeError(`There is no credential of type "${type}".`);
        return { id: type, type, data: credentials[type] };
      },
      ...services,
    } as Services,
    now: () => clock.now,
    signal: new AbortController().signal,
    staticData: {},
    owesReply: () => replies.length === 0,
    reply: (reply) => replies.push(reply),
    mayContinue: () => true,
    checkpoint: async () => {},
  };
}

async function runChild(
  { workflow: wanted, items, awaited }: ChildRequest,
  options: RunOptions,
  parent: EngineHost,
): Promise<ChildResult> {
  const definition = 'id' in wanted ? options.children?.[wanted.id] : wanted.definition;
  if (!definition) return { error: { message: 'There is no such workflow.' } };
  const trigger = findTrigger(await compileWorkflow(definition, catalogWith(options.nodes)), 'subWorkflow', 'manual');
  const link = { executionId: parent.execution.id, workflowId: parent.execution.workflow.id, depth: 1 };
  const { outcome } = await run(definition, {
    ...options,
    state: beginState([{ node: trigger ?? '', items }]),
    host: {
      services: parent.services,
      execution: { ...parent.execution, id: 'child', mode: 'integrated', parent: link },
    },
  });
  const ids = { executionId: 'child', workflowId: 'id' in wanted ? wanted.id : link.workflowId };
  if (awaited && outcome.status === 'error') return { ...ids, error: outcome.error };
  return awaited && outcome.status === 'success' ? { ...ids, outputs: outcome.outputs } : ids;
}
