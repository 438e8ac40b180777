import { NodeError } from '../workflow/errors.ts';

/** An outside call that Weir refuses to make. A retry cannot succeed. */
export class EgressRefused extends NodeError {}

/** A call that got no whole answer. `code` is the one that Node gives for the same fault, as workflows test for it. */
export class Unreachable extends NodeError {
  constructor(message: string, code: 'ECONNABORTED' | 'ECONNREFUSED' | 'ECONNRESET') {
    super(message, { context: { code } });
  }
}

export function timedOut(host: string, timeoutMs: number): Unreachable {
  return new Unreachable(`${host} did not answer within the timeout of ${timeoutMs} ms.`, 'ECONNABORTED');
}
