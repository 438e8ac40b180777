import { createHash } from 'node:crypto';
import { type CompiledKey, compileKey } from '../../expressions/event-rules.ts';
import { scopeOfItem } from '../../expressions/item-scope.ts';
import { compileTree, type Tree } from '../../expressions/resolve.ts';
import type { ExecutionFacts, Scope } from '../../expressions/scope.ts';
import { DROPPING_CONTROLS } from '../../workflow/config.ts';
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

interface CompiledFlow {
  compiledKeys: [KeyedControl, CompiledKey][];
  priority: Tree | undefined;
}

const compiled = new WeakMap<Flow, CompiledFlow>();

/** A key that finds nothing gives the empty key and a warning. The coordinator drops no event by an empty key. */
export async function evaluateFlowKeys(
  flow: Flow,
  start: Start,
  loadFacts: () => Promise<ExecutionFacts>,
): Promise<{ keys: FlowKeys; warnings: string[] }> {
  const { compiledKeys, priority } = compiled.get(flow) ?? compile(flow);
  const keys: FlowKeys = {};
  const warnings: string[] = [];
  if (compiledKeys.length === 0 && !priority) return { keys, warnings };
  const item = start.items[0] ?? { json: {} };
  const facts = { execution: await loadFacts(), node: start.node };
  for (const [control, evaluate] of compiledKeys) {
    const result = await evaluate(item, { evaluator, ...facts });
    keys[control] = 'key' in result ? boundedKey(result.key) : '';
    if ('fault' in result) warnings.push(warningOf(control, result.fault));
  }
  if (priority) keys.priority = await evaluatePriority(priority, scopeOfItem(item, facts));
  return { keys, warnings };
}

/** Anything but a number gives the default of 0. */
async function evaluatePriority(tree: Tree, scope: Scope): Promise<number> {
  await tree.prepare(evaluator);
  const [resolution] = tree.resolve({ evaluator, scope, itemIndexes: [0] });
  const value = resolution && 'value' in resolution ? resolution.value : undefined;
  return Number.isFinite(Number(value)) ? Math.max(-MAX_PRIORITY, Math.min(MAX_PRIORITY, Number(value))) : 0;
}

function warningOf(control: KeyedControl, fault: string): string {
  const effect = DROPPING_CONTROLS.includes(control)
    ? 'the event runs by itself'
    : 'the event counts with all others that have no key';
  return `The key of "flow.${control}" found nothing, so ${effect}. ${fault}`;
}

function compile(flow: Flow): CompiledFlow {
  const { priority, ...controls } = flow;
  const compiledKeys = Object.entries(controls).flatMap<[KeyedControl, CompiledKey]>(([control, settings]) => {
    const key = compileKey(settings?.key);
    return key ? [[control as KeyedControl, key]] : [];
  });
  const result = { compiledKeys, priority: priority === undefined ? undefined : compileTree(priority) };
  compiled.set(flow, result);
  return result;
}
