import type { Errors } from './transport.ts';

/** A refusal by the API, or a failure to reach it, which has the status 0. */
export class WeirError extends Error {
  override readonly name = 'WeirError';
  readonly status: number;
  /** Stays the same between releases. */
  readonly code: string;
  readonly details: unknown;
  /** The whole answer, where it was JSON. A run that failed has its `executionId` here. */
  readonly body: unknown;

  constructor(
    message: string,
    facts: { status: number; code: string; details?: unknown; body?: unknown; cause?: unknown },
  ) {
    super(message, { cause: facts.cause });
    this.status = facts.status;
    this.code = facts.code;
    this.details = facts.details;
    this.body = facts.body;
  }
}

export const CLIENT_ERRORS: Errors = {
  unreachable,
  refused: async (response) => (await readApiError(response)) ?? notWeir(response),
  notJson: notWeir,
};

/** Reads the API's `{ message, code, details }`. Returns undefined for any other body, such as a proxy's page. */
export async function readApiError(response: Response): Promise<WeirError | undefined> {
  const body: unknown = await response.json().catch(() => undefined);
  const { message, code, details } = (body ?? {}) as { message?: unknown; code?: unknown; details?: unknown };
  if (typeof message !== 'string') return undefined;
  const facts = { status: response.status, code: typeof code === 'string' ? code : 'refused', details, body };
  return new WeirError(message, facts);
}

function notWeir({ status, url, headers }: Response): WeirError {
  const location = headers.get('location');
  const what = location ? `with a redirect to ${location}` : "and not with Weir's JSON";
  const message = `${url.replace(/\?.*/, '')} answered ${status} ${what}. Check the URL, and any proxy in between.`;
  return new WeirError(message, { status, code: 'unexpected_answer' });
}

function unreachable(url: URL, cause: unknown): WeirError {
  let innermost = cause;
  while (innermost instanceof Error && innermost.cause instanceof Error) innermost = innermost.cause;
  const reason = innermost instanceof Error && innermost.message ? `: ${innermost.message}` : '';
  return new WeirError(`Weir cannot be reached at ${url.origin}${reason}.`, { status: 0, code: 'unreachable', cause });
}
