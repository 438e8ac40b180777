import type { Driver } from './attempt.ts';

/** The gateway does not renew its lease, so it leaves long runs to a lane. */
const STEPS_IN_GATEWAY = 200;

/** Runs up to the answer or the first node that acts outside, since a Worker ends soon after its sender hangs up. */
export function gatewayDriver(report: Driver['report']): Driver {
  let steps = STEPS_IN_GATEWAY;
  return {
    report,
    mayContinue: ({ actsOutside, hasUnsentReply }) => !actsOutside && !hasUnsentReply && steps-- > 0,
    pauseAfterFailure: () => undefined,
  };
}
