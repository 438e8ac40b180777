import { createHash } from 'node:crypto';
import { type CompiledKey, compileKey } from '../../expressions/event-rules.ts';
import { scopeOfItem } from '../../expressions/item-scope.ts';
import { resolveValue } from '../../expressions/resolve.ts';
import type { ExecutionFacts, Scope } from '../../expressions/scope.ts';
import { DROPPING_CONTROLS } from '../../workflow/config.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { Start } from '../../workflow/execution.ts';
import type { Flow, FlowKeys, KeyedControl } from '../../workflow/flow.ts';
import { evaluator } from '../evaluator.ts';

const MAX_KEY = 200;
const MAX_PRIORITY = 1e15;

/** A key that fits an index. A long one keeps its beginning, so that people can still tell what it is. */
export function boundedKey(key: string): string {
  if (key.length <= MAX_KEY) return key;
  return `${key.slice(0, MAX_KEY / 2).toWellFormed()}…${createHash('sha256').update(key).digest('hex')}`;
}

const compiled = new WeakMap<Flow, [KeyedControl, CompiledKey][]>();

/** A key that finds nothing gives the empty key and a warning. The coordinator drops no event by an empty key. */
export async function evaluateFlowKeys(
  flow: Flow,
  start: Start,
  loadFacts: () => Promise<ExecutionFacts>,
): Promise<{ keys: FlowKeys; warnings: string[] }> {
  const compiledKeys = compiled.get(flow) ?? compile(flow);
  const keys: FlowKeys = {};
  const warnings: string[] = [];
  if (compiledKeys.length === 0 && flow.priority === undefined) return { keys, warnings };
  const item = start.items[0] ?? { json: {} };
  const facts = { execution: await loadFacts(), node: start.node };
  for (const [control, evaluate] of compiledKeys) {
    const result = await evaluate(item, { evaluator, ...facts });
    keys[control] = 'key' in result ? boundedKey(result.key) : '';
    if ('fault' in result) warnings.push(warningOf(control, result.fault));
  }
  if (flow.priority !== undefined) keys.priority = await evaluatePriority(flow.priority, scopeOfItem(item, facts));
  return { keys, warnings };
}

/** Anything but a number gives the default of 0. */
async function evaluatePriority(setting: string | number, scope: Scope): Promise<number> {
  const value = await resolveValue(setting, { evaluator, scope }).catch((error) => {
    if (!(error instanceof NodeError)) throw error;
  });
  return Number.isFinite(Number(value)) ? Math.max(-MAX_PRIORITY, Math.min(MAX_PRIORITY, Number(value))) : 0;
}

function warningOf(control: KeyedControl, fault: string): string {
  const effect = DROPPING_CONTROLS.includes(control)
    ? 'the event runs by itself'
    : 'the event counts with all others that have no key';
  return `The key of "flow.${control}" found nothing, so ${effect}. ${fault}`;
}

function compile(flow: Flow): [KeyedControl, CompiledKey][] {
  const { priority: _, ...controls } = flow;
  const compiledKeys = Object.entries(controls).flatMap<[KeyedControl, CompiledKey]>(([control, settings]) => {
    const key = compileKey(settings?.key);
    return key ? [[control as KeyedControl, key]] : [];
  });
  compiled.set(flow, compiledKeys);
  return compiledKeys;
}
