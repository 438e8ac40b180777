import type { Declined } from './answers/declined.ts';
import type { Accepted } from './auth/decision.ts';
import type { Spool } from './spool.ts';
import type { VerifiedRequest } from './verified-request.ts';

export type AdmitResult =
  | { outcome: 'accepted'; executionId: string; response: Response }
  /** A page or a chat's history, which starts nothing and is not logged. */
  | { outcome: 'shown'; response: Response }
  | { outcome: 'stale' }
  | Declined;

export interface AdmitInput {
  verified: VerifiedRequest;
  sender: Pick<Accepted, 'deliveryId' | 'singleUse'>;
  spool: Spool;
  /** For a replay: whether the request has started an execution before. */
  hasRun?: boolean;
}
