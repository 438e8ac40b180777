import { expect, test } from 'vitest';
import { advance } from '../../src/engine/advance.ts';
import { compileWorkflow } from '../../src/engine/compile.ts';
import { beginState } from '../../src/engine/state.ts';
import { WorkBudget } from '../../src/execution/work-budget.ts';
import { catalogWith, code, manual, node, run, workflow } from '../support/engine.ts';
import { evaluator } from '../support/evaluator.ts';

/** How many invocations a chain takes when each may compute for a twentieth of a second. */
async function invocationsFor(nodes, items = 1) {
  const fresh = () => new WorkBudget(evaluator, { steps: 1000, seconds: 0.05 });
  let [budget, invocations] = [fresh(), 1];
  const mayContinue = (next) => {
    if (budget.spend(next.items)) return true;
    [budget, invocations] = [fresh(), invocations + 1];
    return false;
  };
  const { outcome } = await run(workflow([manual(), ...nodes]), {
    input: Array(items).fill({}),
    host: { mayContinue },
  });
  expect(outcome.status).toBe('success');
  return invocations;
}

const HEAVY = 'for (let i = 0; i < 1e6; i++); return items;';
const four = (make) => ['A', 'B', 'C', 'D'].map(make);

test('nodes that compute for long are spread over invocations, and light ones are not', async () => {
  await evaluator.start();
  await invocationsFor([code('Warm', 'return items;')]);
  expect(await invocationsFor(four((name) => code(name, 'return items;')))).toBe(1);
  expect(await invocationsFor(four((name) => code(name, HEAVY)))).toBe(4);
});

test('so are nodes that work through many items outside the sandbox', async () => {
  const chain = four((name) => node(name, 'noOp', 1));
  expect([await invocationsFor(chain, 10), await invocationsFor(chain, 5000)]).toEqual([1, 4]);
});

test('of executions that begin a heavy node together, one computes in each invocation', async () => {
  await invocationsFor([code('Warm', 'return items;')]);
  const budget = new WorkBudget(evaluator, { steps: 1000, seconds: 0.05 });
  const compiled = await compileWorkflow(workflow([manual(), code('Heavy', HEAVY)]), catalogWith());
  const execution = { id: 'execution', mode: 'webhook', timezone: 'UTC' };
  const host = {
    execution,
    services: { evaluator },
    now: Date.now,
    signal: new AbortController().signal,
    owesReply: () => false,
    mayContinue: (next) => budget.spend(next.items),
    hasTime: () => budget.hasTime,
  };
  const begin = () => advance(compiled, beginState([{ node: 'Start', items: [{ json: {} }] }]), host as never);
  const outcomes = await Promise.all([begin(), begin(), begin()]);
  expect(outcomes.map(({ status }) => status)).toEqual(['success', 'yielded', 'yielded']);
});
