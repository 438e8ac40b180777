import type { Driver } from '../attempt.ts';
import { evaluator } from '../evaluator.ts';
import { type Allowance, WorkBudget } from '../work-budget.ts';

/** The gateway does not renew its lease, so it leaves long runs to a lane. */
const IN_GATEWAY: Allowance = { steps: 200, seconds: 2 };

/** Runs up to the answer or the first node that acts outside, since a Worker ends soon after its sender hangs up. */
export function gatewayDriver(report: Driver['report']): Driver {
  const budget = new WorkBudget(evaluator, IN_GATEWAY);
  return {
    report,
    mayContinue: ({ actsOutside, items, hasUnsentReply }) => !actsOutside && !hasUnsentReply && budget.spend(items),
    hasTime: () => budget.hasTime,
    retryDelayMs: () => undefined,
  };
}
