import type { IncomingBody } from '../body/incoming.ts';
import type { RequestContext } from '../request-context.ts';
import type { Spool } from '../spool.ts';
import type { CallbackExecution } from './execution.ts';

/** A request whose URL has the right token. */
export interface CallbackContext {
  context: RequestContext;
  request: Request;
  url: URL;
  execution: CallbackExecution;
  /** The path after the token of a resume URL, or the wait that a link names. */
  place: string;
  incomingBody: IncomingBody;
  spool: Spool;
}
