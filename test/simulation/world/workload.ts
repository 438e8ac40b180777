// The workflows and events that a seed gives.
import type { Admission, AheadResult, Report } from '../../../src/coordinator/protocol.ts';
import type { WorkflowConfig } from '../../../src/workflow/config.ts';
import type { Flow } from '../../../src/workflow/flow.ts';
import type { Chance } from './chance.ts';
import { now } from './clock.ts';

export type Step =
  'call' | 'slowCall' | 'yield' | 'timer' | 'retry' | 'callback' | 'child' | 'kill' | 'success' | 'error';

const STEPS: Step[] = ['call', 'call', 'call', 'slowCall', 'yield', 'timer', 'retry', 'callback', 'child'];
const KEY = '={{ $json.key }}';

/** Each control with how often a workflow has it. */
const CONTROLS = {
  concurrency: [0.8, (chance) => ({ limit: chance.oneOf([1, 1, 2, 3]), ordered: chance.happens(0.5) })],
  throttle: [
    0.3,
    (chance) => ({ limit: chance.between(1, 4), periodSeconds: chance.oneOf([1, 6]), burst: chance.oneOf([1, 1, 3]) }),
  ],
  rateLimit: [0.15, (chance) => ({ limit: chance.between(2, 5), periodSeconds: chance.oneOf([1, 10]) })],
  debounce: [
    0.15,
    (chance) => ({ periodSeconds: chance.oneOf([0.3, 2]), maxWaitSeconds: chance.oneOf([undefined, 3]) }),
  ],
  batch: [0.2, (chance) => ({ maxEvents: chance.between(2, 4), maxWaitSeconds: chance.oneOf([0.5, 5]) })],
  singleton: [0.12, (chance) => ({ mode: chance.oneOf(['skip', 'cancel']) })],
} satisfies Record<string, [number, (chance: Chance) => object]>;

function controlOf(chance: Chance, name: keyof typeof CONTROLS, probability = CONTROLS[name][0]) {
  return chance.happens(probability)
    ? { ...CONTROLS[name][1](chance), key: chance.oneOf([undefined, KEY]) }
    : undefined;
}

export function configWith(flow: Flow, changes: Partial<WorkflowConfig> = {}): WorkflowConfig {
  const save = { success: true, error: true, manual: true };
  return { workflowId: 'w0', revision: 1, versionId: 'v', paused: false, deleted: false, flow, save, ...changes };
}

export function firstConfig(chance: Chance, workflowId: string) {
  const flow = Object.fromEntries(Object.keys(CONTROLS).map((name) => [name, controlOf(chance, name as never)]));
  const saves = chance.happens(0.8);
  return configWith(chance.happens(0.3) ? { ...flow, priority: KEY } : flow, {
    workflowId,
    save: { success: saves, error: true, manual: true },
    timeoutSeconds: chance.happens(0.15) ? chance.oneOf([3, 50]) : undefined,
  });
}

export function changedFlow(chance: Chance, flow: Flow): Flow {
  const name = chance.oneOf([
    'concurrency',
    'concurrency',
    'throttle',
    'throttle',
    'rateLimit',
    'debounce',
    'batch',
  ] as const);
  return { ...flow, [name]: controlOf(chance, name, 0.7) };
}

export function stepsOf(chance: Chance, depth: number): Step[] {
  const steps = Array.from({ length: chance.between(0, depth > 0 ? 2 : 3) }, () => chance.oneOf(STEPS));
  const ending = chance.happens(0.015) ? 'kill' : chance.oneOf(['success', 'success', 'error'] as const);
  return [...steps.filter((step) => step !== 'child' || depth < 3), ending];
}

/** An event's name is its whole journal, so that a lease shows which events it runs. */
export function admissionOf(name: string, changes: Partial<Admission> = {}): Admission {
  const state = { journal: name, cursor: null };
  const request = { deliveryId: name, content: '{}' };
  return { mode: 'webhook', versionId: 'v', state, bytes: 10, keys: {}, awaited: false, request, ...changes };
}

/** The first step, which the gateway has taken before the event is stored. */
export function aheadOf(chance: Chance, name: string): AheadResult {
  const next = chance.oneOf<Report['next']>([{ type: 'yield' }, { type: 'end', ending: { status: 'success' } }]);
  return { startedAt: now(), report: { state: { journal: name, cursor: '1' }, checkpoint: 1, advanced: true, next } };
}

/** Gives an event's keys under any configuration. An empty one has found nothing. */
export function keysOf(chance: Chance) {
  const values = Object.keys(CONTROLS).map((name) => [name, chance.oneOf(['a', 'a', 'b', 'c', ''])]);
  const priority = chance.oneOf([0, 0, 5, -1]);
  return ({ flow }: WorkflowConfig) => ({
    ...Object.fromEntries(values.filter(([name]) => flow[name]?.key)),
    ...(flow.priority && { priority }),
  });
}
