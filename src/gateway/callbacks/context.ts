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
  /** Names the wait: the id in a task's or approval's link, or the path after the token of a resume URL. */
  waitId: string;
  incomingBody: IncomingBody;
  spool: Spool;
}
