import { asObject } from '../../../workflow/json.ts';
import { type Api, byCursor } from '../executor/index.ts';
import { idOrLink } from '../values.ts';

/** After a 429, Airtable refuses every call for this long. */
const PENALTY_MS = 30_000;

export const airtableApi: Api = {
  name: 'Airtable',
  credentials: {
    airtableTokenApi: 'airtableTokenApi',
    airtableOAuth2Api: 'airtableOAuth2Api',
    airtableApi: 'airtableApi',
  },
  baseUrl: 'https://api.airtable.com/v0',
  paging: byCursor({ next: 'offset', cursor: 'offset', size: 'pageSize', max: 100 }),
  fault({ error, errors }, { status }) {
    const first = error ?? (Array.isArray(errors) ? errors[0] : undefined);
    if (!first) return undefined;
    const { type, error: code, message } = asObject(first);
    // An exhausted monthly quota is also a 429, and waiting does not help.
    const isSpent = /BILLING/.test(String(type ?? code));
    return {
      message: String(message ?? type ?? first),
      ...(status === 429 && { throttled: { ms: isSpent ? Number.POSITIVE_INFINITY : PENALTY_MS } }),
    };
  },
};

export const baseField = idOrLink(/\/(app\w+)/);
export const tableField = idOrLink(/\/(tbl\w+)/);
