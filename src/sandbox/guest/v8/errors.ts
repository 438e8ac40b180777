// Errors as V8 makes them: its wording, and a stack that begins with the name and the message.
import { callHost } from '../bridge.ts';
import { defineHidden } from '../define.ts';
import { v8Wording } from './wording.ts';

const NativeError = Error;
const { defineProperty, getOwnPropertyDescriptor } = Object;
const headingOf = Error.prototype.toString;
const KINDS = ['EvalError', 'RangeError', 'ReferenceError', 'SyntaxError', 'TypeError', 'URIError', 'AggregateError'];
const MAX_FRAMES = 10;
let hasStacks = false;

/** As in Node, the heading is written at the first read, so it has the name that a subclass gave itself. */
function defineStack(target: object, frames: string): void {
  let stack: unknown;
  defineProperty(target, 'stack', {
    get() {
      if (stack !== undefined) return stack;
      const own = frames.split('\n').filter((frame) => frame.includes('user:'));
      stack = [headingOf.call(target), ...own.slice(0, MAX_FRAMES)].join('\n');
      return stack;
    },
    set(value: unknown) {
      defineProperty(this, 'stack', { value, writable: true, configurable: true });
    },
    configurable: true,
    enumerable: false,
  });
}

function withStack<Made extends object>(error: Made): Made {
  const frames: unknown = getOwnPropertyDescriptor(error, 'stack')?.value;
  if (typeof frames === 'string' && frames.startsWith('    at ')) defineStack(error, frames);
  return error;
}

/** QuickJS makes its own errors without a constructor, so they are mended where code first gets hold of them. */
export function caught(error: unknown): unknown {
  if (!(error instanceof NativeError)) return error;
  const message = v8Wording(error);
  if (message !== undefined) error.message = message;
  return hasStacks ? withStack(error) : error;
}

/** This makes every error dearer, so only code that can read a stack has it. */
export function installStacks(): void {
  if (hasStacks) return;
  hasStacks = true;
  const globals = globalThis as unknown as Record<string, ErrorConstructor>;
  for (const name of ['Error', ...KINDS]) {
    const Native = globals[name] as ErrorConstructor;
    const Bridged: ErrorConstructor = new Proxy(Native, {
      construct: (_, values, newTarget) => withStack(Reflect.construct(Native, values, newTarget)),
      apply: (_, _this, values) => withStack(Reflect.construct(Native, values)),
    });
    defineHidden(Native.prototype, { constructor: Bridged });
    defineHidden(globalThis, { [name]: Bridged });
  }
  defineHidden(NativeError, {
    stackTraceLimit: MAX_FRAMES,
    captureStackTrace: (target: object) => defineStack(target, new NativeError().stack ?? ''),
  });
}

const { then } = Promise.prototype;
defineProperty(Promise.prototype, 'then', {
  value(this: Promise<unknown>, onValue: never, onError: unknown) {
    return then.call(this, onValue, typeof onError === 'function' ? (error) => onError(caught(error)) : undefined);
  },
});

// Workflows often pass this message on, and only V8 can say where it would have stopped.
const nativeParse = JSON.parse;
defineHidden(JSON, {
  parse(text: string, reviver?: Parameters<typeof nativeParse>[1]) {
    try {
      return nativeParse(text, reviver);
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
      const fault = callHost<string | undefined>('jsonFault', String(text));
      throw fault === undefined ? error : new SyntaxError(fault);
    }
  },
});
