import type { Refusal } from '../../coordinator/protocol.ts';
import { rateHeaders } from '../../gateway/answers/respond.ts';
import { ApiError, errorResponse } from '../errors.ts';

export function refusalResponse(refusal: Refusal): Response {
  if (refusal.outcome === 'conflict')
    throw new ApiError(422, 'key_reused', 'This Idempotency-Key was used with another body.');
  if (refusal.outcome === 'full') throw new ApiError(503, 'backlog_full', "The workflow's backlog is at its limit.");
  if (refusal.outcome === 'stale') throw new ApiError(503, 'unavailable', 'The workflow changed meanwhile. Try again.');
  const response = errorResponse(new ApiError(429, 'rate_limited', "The workflow's rate limit is reached."));
  const headers = { ...rateHeaders(refusal.rate), 'retry-after': String(refusal.rate.resetSeconds) };
  for (const [name, value] of Object.entries(headers)) response.headers.set(name, value);
  return response;
}
