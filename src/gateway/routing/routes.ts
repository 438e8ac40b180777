import type { StartEvent } from '../../execution/starting/start.ts';
import type { SubmitResult } from '../../execution/starting/submit.ts';
import type { RequestContext } from '../request-context.ts';
import type { Endpoint } from './endpoint.ts';
import type { Target } from './route-table.ts';

export interface Match {
  endpoint: Endpoint;
  params: Record<string, string>;
  submit(event: StartEvent): Promise<SubmitResult>;
}

/** The webhooks below one surface, as far as this isolate knows them. */
export interface Routes {
  /** The generation of the next read of the routes. Take it when the request arrives. */
  nextGeneration(): number;
  /** Resolves once the copy is at least as new as that generation. Throws StoreUnavailable if D1 cannot be read. */
  confirm(context: RequestContext, generation: number): Promise<void>;
  find(context: RequestContext, target: Target): Promise<Match | undefined>;
  methodsAt(target: Target): string[];
  /** What to tell a sender whose URL matches no route. */
  hint: string;
}
