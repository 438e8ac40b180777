import type { Event } from '../../execution/starting/start.ts';
import type { Verdict } from '../../execution/starting/submit.ts';
import type { Call } from '../call.ts';
import type { Endpoint } from './endpoint.ts';
import type { Target } from './route-table.ts';

export interface Match {
  endpoint: Endpoint;
  params: Record<string, string>;
  submit(event: Event): Promise<Verdict>;
}

/** The webhooks below one surface, as far as this isolate knows them. */
export interface Routes {
  /** Take it when the request arrives. */
  ticket(): number;
  /** Resolves once the copy is at least as new as the ticket. Throws StoreUnavailable if that cannot be said. */
  confirm(call: Call, ticket: number): Promise<void>;
  find(call: Call, target: Target): Promise<Match | undefined>;
  methodsAt(target: Target): string[];
  /** What to tell a sender whose URL leads nowhere. */
  hint: string;
}
