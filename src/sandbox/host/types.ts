/**
 * The functions that sandboxed code calls through `callHost`. Arguments and results are JSON or, at the top level,
 * bytes. Arguments come from user code, so their declared types are not guaranteed.
 */
export type HostFunctions = Record<string, (this: HostCallInfo, ...values: never[]) => unknown>;

export interface HostCallInfo {
  /** The size of the arguments as JSON. */
  characters: number;
  /** Leaves a warning on the node's run, through the guest's host function `warn`. */
  warn(message: string): void;
}
