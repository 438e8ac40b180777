import { FormatError, LimitError } from '../../formats/format-error.ts';
import { MemoryUnavailable } from '../../lib/memory-budget.ts';
import type { DeclinedOutcome } from '../../store/schema/requests.ts';
import type { Json } from '../../workflow/json.ts';
import { TooLarge } from '../body/chunks.ts';

/** A request that starts nothing: its answer, and what the log says of it. */
export interface Declined {
  outcome: DeclinedOutcome;
  response: Response;
  code: string;
  /** For the operator, so it may say more than the answer. */
  reason: string;
  /** The log entry is the only copy of the event, so it is never sampled and is stored before the answer is sent. */
  mustKeep?: boolean;
  /** The coordinator declined it, which proves that the route was current. */
  isCertain?: boolean;
  /** Set when no route matched but the request concerns a known workflow. */
  workflowId?: string;
  deliveryId?: string;
  executionId?: string;
}

export function refusal(
  status: number,
  code: string,
  message: string,
  { headers, details }: { headers?: Record<string, string>; details?: Json } = {},
): Declined {
  const response = Response.json({ message, code, details }, { status, headers });
  if (status === 503) response.headers.set('retry-after', '5');
  return { outcome: 'refused', response, code, reason: message };
}

/** Gives the refusal for a body that cannot be read, and rethrows any other error. */
export function badBody(error: unknown, status: 400 | 422): Declined {
  if (error instanceof MemoryUnavailable) return refusal(503, 'overloaded', error.message);
  if (error instanceof TooLarge) return refusal(413, 'body_too_large', error.message);
  if (error instanceof LimitError) return refusal(400, 'body_past_limit', error.message);
  if (error instanceof FormatError) return { ...refusal(status, 'invalid_body', error.message), outcome: 'unparsable' };
  throw error;
}
