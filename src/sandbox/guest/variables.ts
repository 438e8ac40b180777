// The variables of expressions and code. Only their structure is defined here: the values come from the host.
import { isEmpty } from '../empty.ts';
import { DATA_VARIABLES, type ReaderName, VIEWS, type ViewName } from '../protocol.ts';
import { callHost, ExpressionError, library, setting } from './bridge.ts';
import { defineHidden, defineLazy } from './define.ts';
import { current, readAt } from './received.ts';
import { compileAsV8 } from './v8/index.ts';

export { current, ownCopy } from './received.ts';

type Members = Record<string, unknown>;
type Read = (name: ReaderName, ...values: unknown[]) => unknown;

export const read: Read = (name, ...values) => readAt(current.itemIndex, name, values);

function viewOf(view: ViewName, read: Read, ...node: unknown[]): Members {
  const members: Members = {};
  for (const name of VIEWS[view].properties) {
    const isListed = view !== '$' && (view !== '$node' || name === 'json' || name === 'data' || name === 'binary');
    defineLazy(members, name, () => read(`${view}.${name}` as ReaderName, ...node), isListed);
  }
  for (const name of VIEWS[view].methods) {
    defineHidden(members, {
      [name]: (...values: unknown[]) => read(`${view}.${name}` as ReaderName, ...node, ...values),
    });
  }
  return members;
}

function evaluateAt(itemIndex: number, text: unknown): unknown {
  const run = compileAsV8<() => unknown>(callHost('compileTemplate', String(text)));
  const outer = current.itemIndex;
  // The compiled text calls the functions that this library sets up.
  library('expressions');
  current.itemIndex = itemIndex;
  try {
    return run();
  } finally {
    current.itemIndex = outer;
  }
}

/** Adds the variables that depend on the item. */
function defineForItem(target: object, indexOf: () => number): object {
  const read: Read = (name, ...values) => readAt(indexOf(), name, values);
  for (const name of DATA_VARIABLES) defineLazy(target, name, () => read(name));
  const views = { $: new Map<unknown, Members>(), $node: new Map<unknown, Members>() };
  const nodeView = (view: keyof typeof views, node: unknown): Members | undefined => {
    if (!views[view].has(node)) views[view].set(node, viewOf(view, read, node));
    return views[view].get(node);
  };
  const fromAi = (...values: unknown[]): unknown => read('$fromAI', ...values);
  const resolved = (value: unknown): unknown =>
    typeof value === 'string' && value.startsWith('=') ? evaluateAt(indexOf(), value.slice(1)) : value;
  defineLazy(
    target,
    '$parameter',
    () => new Proxy(read('$rawParameter') as Members, { get: (saved, name) => resolved(saved[name as string]) }),
  );
  defineHidden(target, {
    $input: viewOf('$input', read),
    $: (node: unknown) => nodeView('$', node),
    $node: new Proxy({}, { get: (_, node) => (typeof node === 'string' ? nodeView('$node', node) : undefined) }),
    $items: (...values: unknown[]) => read('$items', ...values),
    $fromAI: fromAi,
    $fromAi: fromAi,
    $fromai: fromAi,
    $item: (index: unknown) => defineForItem({}, () => Number(index)),
    $evaluateExpression: (text: unknown, itemIndex = indexOf()) => evaluateAt(itemIndex, text),
  });
  return target;
}

function jmespath(data: unknown, query: unknown): unknown {
  if (typeof data !== 'object' || typeof query !== 'string') {
    throw new ExpressionError('$jmespath() takes an object or a list, and then a query as text.');
  }
  return library('jmespath').search(data, query);
}

const $execution = viewOf('$execution', read);
$execution.customData = {};
defineHidden($execution.customData as object, {
  get: (key: unknown) => callHost<Members>('customData')[String(key)],
  getAll: () => callHost('customData'),
  set: (key: unknown, value: unknown) => callHost('setCustomData', { [String(key)]: value }),
  setAll: (values: unknown) => callHost('setCustomData', values),
});

defineForItem(globalThis, () => current.itemIndex);
defineLazy(globalThis, '$now', () => library('luxon').DateTime.fromMillis(setting.now));
defineLazy(globalThis, '$today', () => library('luxon').DateTime.fromMillis(setting.now).startOf('day'));
defineHidden(globalThis, {
  $execution,
  $jmespath: jmespath,
  $jmesPath: jmespath,
  $if: (test: unknown, whenTrue: unknown, whenFalse: unknown = false) => (test ? whenTrue : whenFalse),
  $ifEmpty(...values: unknown[]) {
    if (values.length !== 2) throw new ExpressionError('$ifEmpty() takes a value, and what to give if it is empty.');
    return isEmpty(values[0]) ? values[1] : values[0];
  },
  $min: Math.min,
  $max: Math.max,
  $average: (...values: number[]) => values.reduce((sum, value) => sum + value, 0) / (values.length || 1),
  $not: (value: unknown) => !value,
});
