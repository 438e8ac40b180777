import { Buffer } from 'node:buffer';
import { SandboxLimit } from './errors.ts';
import { LIBRARIES } from './guest.generated.ts';
import type { Ffi, Instance } from './instance.ts';

type Value = ReturnType<Ffi['QTS_NewString']>;
type Pointer = Parameters<Ffi['QTS_NewString']>[1];

/**
 * The machine's caller. An error thrown by one of these methods ends the call at once, and the guest cannot catch it.
 */
export interface Driver {
  answer(request: string, buffers: Uint8Array[]): string | Uint8Array;
  spend(steps: number): void;
  loading(library: string): void;
}

/** Well inside the 5 MiB that the build sets aside. */
const STACK_LIMIT_BYTES = 2 * 2 ** 20;
/** QuickJS reports after this many jumps and calls. */
const BUILT_IN_INTERVAL = 10_000;
/** One step can sort a million entries, so a report must come sooner than that. */
const REPORT_INTERVAL = 200;
/** Settling a promise is one step to QuickJS, and the work of many. */
const STEPS_PER_JOB = 100;
const JOBS_AT_ONCE = 20;
const NATIVES = ['ask', 'compile', 'compileLibrary'] as const;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });

/**
 * One QuickJS context, with calls and results as text. It uses the plain C interface, because the usual wrapper's
 * handles would dangle once an image is written back.
 */
export class Machine {
  readonly #instance: Instance;
  readonly #ffi: Ffi;
  readonly #runtime: ReturnType<Ffi['QTS_NewRuntime']>;
  readonly #context: ReturnType<Ffi['QTS_NewContext']>;
  /** Two words: the argument of a call, then the guest's progress. */
  readonly #scratch: number;
  readonly #entry: Value;
  #countdownAt = -1;
  #driver: Driver | undefined;

  constructor(instance: Instance) {
    const { ffi, module } = instance;
    this.#instance = instance;
    this.#ffi = ffi;
    module.callbacks = {
      callFunction: (_, _context, _this, count, values, id) =>
        this.#serve(
          NATIVES[id - 1],
          Array.from({ length: count }, (_, index) => ffi.QTS_ArgvGetJSValueConstPointer(values, index) as never),
        ),
      shouldInterrupt: () => this.#report(),
      freeHostRef: () => {},
    } as Partial<typeof module.callbacks> as typeof module.callbacks;
    this.#runtime = ffi.QTS_NewRuntime();
    ffi.QTS_RuntimeSetMaxStackSize(this.#runtime, STACK_LIMIT_BYTES);
    ffi.QTS_RuntimeEnableInterruptHandler(this.#runtime);
    this.#context = ffi.QTS_NewContext(this.#runtime, 0 as never);
    this.#scratch = module._malloc(8);

    const natives = ffi.QTS_NewObject(this.#context);
    const offer = (name: string, value: Value): void =>
      ffi.QTS_SetProp(this.#context, natives, this.#newString(name), value);
    for (const [index, name] of NATIVES.entries()) {
      offer(name, ffi.QTS_NewFunction(this.#context, name, 0, false, (index + 1) as never));
    }
    offer('progress', ffi.QTS_NewArrayBuffer(this.#context, (this.#scratch + 4) as never, 4));
    const boot = `(natives) => { const module = {}; ${LIBRARIES.bridge}; return module.exports.enter; }`;
    this.#entry = this.#invoke(this.#compile(boot, 'bridge'), natives);
  }

  /** The number that the guest last noted, which outlasts a call that was cut short. */
  get progress(): number {
    return this.#instance.words()[this.#scratch / 4 + 1] ?? 0;
  }

  /** Calls the guest, then runs its promises until none can go on. After a throw, only an image makes it usable. */
  call(request: string, driver: Driver): string {
    this.#driver = driver;
    try {
      const argument = this.#newString(request);
      const result = this.#invoke(this.#entry, argument);
      const answer = this.#readString(result);
      this.#ffi.QTS_FreeValuePointer(this.#context, argument);
      this.#ffi.QTS_FreeValuePointer(this.#context, result);
      while (this.#ffi.QTS_IsJobPending(this.#runtime)) {
        const outcome = this.#ffi.QTS_ExecutePendingJob(this.#runtime, JOBS_AT_ONCE, this.#scratch as never);
        this.#ffi.QTS_FreeValuePointer(this.#context, outcome);
        driver.spend(JOBS_AT_ONCE * STEPS_PER_JOB);
      }
      this.#checkMemory();
      return answer;
    } catch (error) {
      this.#checkMemory();
      // WebAssembly also runs on the host's stack, which may be used up first.
      throw error instanceof RangeError && /call stack/.test(error.message) ? new SandboxLimit('stack') : error;
    } finally {
      this.#driver = undefined;
    }
  }

  #invoke(target: Value, argument: Value): Value {
    const ffi = this.#ffi;
    this.#instance.words()[this.#scratch / 4] = argument;
    const result = ffi.QTS_Call(this.#context, target, ffi.QTS_GetUndefined(), 1, this.#scratch as never);
    const error = ffi.QTS_ResolveException(this.#context, result);
    if (error) throw new Error(`The sandbox failed: ${this.#readString(error)}`);
    return result;
  }

  #serve(native: (typeof NATIVES)[number] | undefined, [first, ...rest]: Value[]): Value {
    this.#checkMemory();
    const text = this.#readString(first as Value);
    if (native === 'compile') return this.#compile(text, 'user');
    if (native === 'compileLibrary') {
      this.#driver?.loading(text);
      return this.#compile(`(function (module, require) {${LIBRARIES[text]}\n})`, text);
    }
    const buffers = rest.map((buffer) => this.#readBytes(buffer));
    const answer = this.#driver?.answer(text, buffers) ?? '';
    if (typeof answer === 'string') return this.#newString(answer);
    const pointer = this.#allocate(answer.length + 1);
    this.#instance.module.HEAPU8.set(answer, pointer);
    return this.#ffi.QTS_NewArrayBuffer(this.#context, pointer as never, answer.length);
  }

  #report(): 0 {
    const words = this.#instance.words();
    // The first report locates the context's countdown, which QuickJS has just reset.
    if (this.#countdownAt < 0) this.#countdownAt = words.indexOf(BUILT_IN_INTERVAL, this.#context / 4);
    // A regular expression reports by a countdown of its own.
    const isCountdown = words[this.#countdownAt] === BUILT_IN_INTERVAL;
    if (isCountdown) words[this.#countdownAt] = REPORT_INTERVAL;
    this.#checkMemory();
    this.#driver?.spend(isCountdown ? REPORT_INTERVAL : BUILT_IN_INTERVAL);
    return 0;
  }

  #checkMemory(): void {
    if (this.#instance.isExhausted()) throw new SandboxLimit('memory');
  }

  #allocate(bytes: number): Pointer {
    const pointer = this.#instance.module._malloc(bytes);
    if (!pointer) throw new SandboxLimit('memory');
    return pointer as Pointer;
  }

  #withText(text: string, use: (pointer: Pointer, bytes: number) => Value): Value {
    const bytes = Buffer.byteLength(text);
    const pointer = this.#allocate(bytes + 1);
    const { module } = this.#instance;
    encoder.encodeInto(text, module.HEAPU8.subarray(pointer, pointer + bytes));
    module.HEAPU8[pointer + bytes] = 0;
    const value = use(pointer, bytes);
    module._free(pointer);
    return value;
  }

  #newString(text: string): Value {
    return this.#withText(text, (pointer) => this.#ffi.QTS_NewString(this.#context, pointer));
  }

  #compile(source: string, fileName: string): Value {
    return this.#withText(source, (pointer, bytes) =>
      this.#ffi.QTS_Eval(this.#context, pointer, bytes, fileName, 0 as never, 0 as never),
    );
  }

  #readString(value: Value): string {
    const pointer = this.#ffi.QTS_GetString(this.#context, value);
    this.#checkMemory();
    const heap = this.#instance.module.HEAPU8;
    const text = decoder.decode(heap.subarray(pointer, heap.indexOf(0, pointer)));
    this.#ffi.QTS_FreeCString(this.#context, pointer);
    return text;
  }

  #readBytes(value: Value): Uint8Array {
    const length = this.#ffi.QTS_GetArrayBufferLength(this.#context, value);
    const pointer = this.#ffi.QTS_GetArrayBuffer(this.#context, value);
    this.#checkMemory();
    const bytes = this.#instance.module.HEAPU8.slice(pointer, pointer + length);
    this.#instance.module._free(pointer);
    return bytes;
  }
}
