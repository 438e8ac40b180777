import type { Admission, Report } from '../../../src/coordinator/protocol.ts';
import type { WorkflowConfig } from '../../../src/workflow/config.ts';

/** What the model knows of a workflow. */
export interface Workflow {
  config: WorkflowConfig;
  events: Event[];
  /** Counts the changes of its configuration. */
  era: number;
  /** By key, since the control last changed or the clock stepped back. */
  starts: Map<string, number[]>;
  acceptances: Map<string, number[]>;
}

/** What the model knows of an event that was stored. It has only seen calls and their answers. */
export interface Event {
  name: string;
  workflow: Workflow;
  admission: Admission;
  /** The configuration that it was accepted under. */
  config: WorkflowConfig;
  /** It is a copy of an event whose sender was told to try again. */
  isRerun: boolean;
  /** Its singleton key, or that of another event in its batch, has found nothing. */
  skipsSingleton?: boolean;
  acceptedAt: number;
  answeredId: string;
  slotKey: string;
  throttleKey?: string;
  /** The execution that ran with its item. */
  run?: Run;
}

/** An execution that has been leased at least once. */
export interface Run {
  id: string;
  event: Event;
  era: number;
  token: number;
  lane?: number;
  state: 'leased' | 'yielded' | 'waiting' | 'ended';
  leaseUntil: number;
  keepsSlot: boolean;
  /** Its newest checkpoint. */
  step: number;
  lostLeases: number;
  lastReport?: Report['next'];
}

export function check(holds: unknown, promise: string, about: string): asserts holds {
  if (!holds) throw new Error(`Broken: ${promise} (${about})`);
}

export const isMergeable = ({ admission, config }: Event) =>
  admission.mode === 'webhook' && Boolean(config.flow.debounce ?? config.flow.batch);
