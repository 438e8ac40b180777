import { createHash } from 'node:crypto';
import { scopeOfItem } from '../../expressions/item-scope.ts';
import { compileTree } from '../../expressions/resolve.ts';
import type { ExecutionFacts } from '../../expressions/scope.ts';
import { toText } from '../../sandbox/text.ts';
import type { Start } from '../../workflow/execution.ts';
import type { Flow, FlowKeys, KeyedControl } from '../../workflow/flow.ts';
import { evaluator } from '../evaluator.ts';

const MAX_KEY = 200;

/** A key that fits an index. A long one keeps its beginning, so that people can still tell what it is. */
export function boundedKey(key: string): string {
  if (key.length <= MAX_KEY) return key;
  return `${key.slice(0, MAX_KEY / 2).toWellFormed()}…${createHash('sha256').update(key).digest('hex')}`;
}

const compiled = new WeakMap<Flow, [keyof Flow, ReturnType<typeof compileTree>][]>();

/** An expression that fails or finds nothing gives the empty key: a fault in a setting must not refuse events. */
export async function evaluateFlowKeys(
  flow: Flow,
  start: Start,
  facts: () => Promise<ExecutionFacts>,
): Promise<FlowKeys> {
  const expressions = compiled.get(flow) ?? compile(flow);
  const keys: FlowKeys = {};
  if (expressions.length === 0) return keys;
  const scope = scopeOfItem(start.items[0] ?? { json: {} }, { execution: await facts(), node: start.node });
  for (const [control, tree] of expressions) {
    await tree.prepare(evaluator);
    const [resolution] = tree.resolve({ evaluator, scope, itemIndexes: [0] });
    const value = resolution && 'value' in resolution ? resolution.value : undefined;
    if (control !== 'priority') keys[control] = boundedKey(toText(value ?? ''));
    else keys.priority = Number.isFinite(Number(value)) ? Math.max(-1e15, Math.min(1e15, Number(value))) : 0;
  }
  return keys;
}

function compile(flow: Flow): [keyof Flow, ReturnType<typeof compileTree>][] {
  const { priority, ...controls } = flow;
  const sources = Object.entries(controls).map(([control, { key }]) => [control as KeyedControl, key] as const);
  const expressions = [...sources, ['priority', priority] as const].flatMap<
    [keyof Flow, ReturnType<typeof compileTree>]
  >(([control, source]) => (source === undefined ? [] : [[control, compileTree(source)]]));
  compiled.set(flow, expressions);
  return expressions;
}
