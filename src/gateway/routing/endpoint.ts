import type { FilterResult, KeyResult } from '../../expressions/event-rules.ts';
import type { AnswerParameters, IntakeParameters } from '../../nodes/webhook/parameters.ts';
import type { WorkflowConfig } from '../../workflow/config.ts';
import type { Item } from '../../workflow/items.ts';
import type { JsonObject } from '../../workflow/json.ts';
import type { Guard } from '../auth/decision.ts';
import type { BodyOptions } from '../body/kind.ts';
import type { CompiledSetting } from './compiled-setting.ts';
import type { TriggerAddress } from './trigger-address.ts';

export interface EndpointSource {
  config: WorkflowConfig;
  versionId: string;
  node: string;
  /** `manual` for a test URL. */
  mode: 'webhook' | 'manual';
}

/** One trigger at one revision, with all that a request needs of it. It holds no promise or stream, so requests can share it. */
export interface Endpoint extends EndpointSource, TriggerAddress {
  guard: Guard;
  /** Whether a request that passes the guard is from a known sender. */
  isAuthenticated: boolean;
  /** Adding the credential raises no revision, so such an endpoint is loaded anew for each request. */
  lacksCredential: boolean;
  options: IntakeParameters['options'] & BodyOptions;
  responseMode: IntakeParameters['responseMode'];
  /** Why the workflow cannot answer in the way that the node says. */
  fault: string | undefined;
  filter: ((item: Item) => Promise<FilterResult>) | undefined;
  deduplicationKey: ((item: Item) => Promise<KeyResult>) | undefined;
  answer: CompiledSetting<AnswerParameters>;
  /** In an app's trigger: its items, from the item that a Webhook node would give. */
  select?(received: JsonObject): JsonObject[];
}
