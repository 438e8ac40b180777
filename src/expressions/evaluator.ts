import type { Sandbox } from '../sandbox/sandbox.ts';

/** Gives access to the sandbox. An evaluator holds no workflow's state, so all workflows share one. */
export interface Evaluator {
  /** Starts the sandbox at first use. */
  start(): Promise<Sandbox>;
  /** Set once `start` has finished. */
  readonly sandbox: Sandbox | undefined;
}

// One sandbox for the isolate keeps all user code together within one memory limit.
const evaluators = new WeakMap<WebAssembly.Module, Evaluator>();

export function createEvaluator(wasm: WebAssembly.Module): Evaluator {
  const known = evaluators.get(wasm);
  if (known) return known;
  let sandbox: Sandbox | undefined;
  let starting: Promise<Sandbox> | undefined;
  const boot = async (): Promise<Sandbox> => {
    const [{ instantiate }, { Sandbox }] = await Promise.all([
      import('../sandbox/instance.ts'),
      import('../sandbox/sandbox.ts'),
    ]);
    sandbox = new Sandbox(await instantiate(wasm));
    return sandbox;
  };
  const evaluator: Evaluator = {
    async start() {
      starting ??= boot();
      return sandbox ?? starting;
    },
    get sandbox() {
      return sandbox;
    },
  };
  evaluators.set(wasm, evaluator);
  return evaluator;
}
