import type { JsonObject } from '../workflow/json.ts';
import type { ServiceContext } from './services.ts';

export interface HookContext<P> extends ServiceContext<P> {
  /** The URL to which the service sends its webhooks. */
  url: string;
}

export interface Registration {
  /** The service's id for the hook. A registration that updates a hook in place returns the same id. */
  id: string;
  /** The signing secret, if the service chooses it. */
  secret?: string;
}

/** How a trigger subscribes to a service's webhooks and receives them. */
export interface AppHook<P> {
  /** One of the senders in src/signatures. */
  scheme: string;
  /** The field of the credential that holds the signing secret, where that is not agreed at registration. */
  secretField?(parameters: P): string;
  /** Identifies a resource that can have only one webhook URL, such as a bot. */
  claim?(credential: JsonObject): string;
  /** `previous` is the last registration of this URL. */
  register?(
    context: HookContext<P> & { secret: string; previous?: { id: string; parameters: P } },
  ): Promise<Registration>;
  remove?(context: HookContext<P> & { id: string }): Promise<void>;
  /** The trigger's items for a verified request, as a Webhook node would give it. With none, nothing runs. */
  select(
    request: { body: JsonObject; headers: JsonObject; query: JsonObject },
    parameters: P,
    version: number,
  ): JsonObject[];
}
