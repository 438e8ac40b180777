import type { ExecutionFacts } from '../expressions/scope.ts';
import type { CompiledWorkflow } from './compile.ts';
import type { History } from './history.ts';
import type { EngineHost } from './host.ts';
import type { EngineState } from './state.ts';

/** What the parts of the engine share during one call of `advance`. */
export interface EngineContext {
  workflow: CompiledWorkflow;
  state: EngineState;
  host: EngineHost;
  history: History;
  /** The host's facts, in the workflow's time zone. */
  execution: ExecutionFacts;
  checkpoint(): Promise<void>;
}
