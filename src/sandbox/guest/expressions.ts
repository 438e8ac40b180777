import type { DateTime } from 'luxon';
import { type Batch, FATAL_ERROR, type GuestExpression, type Thrown, type WireValue } from '../protocol.ts';
import { toText } from '../text.ts';
import { callHost, errorOf, library, nativeJson, progressCell, setting } from './bridge.ts';
import { defineHidden } from './define.ts';
import { caught, compileAsV8 } from './v8/index.ts';
import { current, ownCopy, read } from './variables.ts';

type Receiver = Record<string, (...values: unknown[]) => unknown> | null | undefined;

const { stringify } = nativeJson;
let reads: WireValue[] = [];
let shared: unknown[] = [];

// The host rewrites an expression to call these.
defineHidden(globalThis, {
  $$link: undefined,
  $$value: (value: unknown) => value,
  $$add(left: number, right: number) {
    const sum: unknown = left + right;
    if (setting.holdsLongNumbers && typeof sum === 'string' && mayBeNumber(left) && mayBeNumber(right))
      callHost('noteSum', ...[left, right].filter((value) => typeof value === 'string'));
    return sum;
  },
  $$reference: (name: string) => read('reference', name),
  $$read(index: number) {
    const wireValue = reads[index];
    if (!Array.isArray(wireValue)) return wireValue;
    if (wireValue[0] === 'thrown') throw errorOf(wireValue[1]);
    if (wireValue[0] === 'shared') {
      const [, sharedIndex, ...path] = wireValue;
      return path.reduce((owner, key) => (owner as Record<string, unknown>)[key], ownCopy(shared[sharedIndex]));
    }
    if (wireValue[0] === 'number') return Number(wireValue[1]);
    return wireValue[0] === 'function' ? () => {} : undefined;
  },
  $$call(receiver: Receiver, name: string, ...values: unknown[]) {
    const isOwn = receiver && typeof receiver[name] === 'function' && Object.hasOwn(receiver, name);
    return isOwn ? receiver[name]?.(...values) : library('methods').callMethod(receiver, name, values);
  },
  $$part(evaluate: () => unknown, text?: GuestExpression['text']) {
    try {
      return text ? toText(evaluate(), text.listsAsJson) : evaluate();
    } catch (error) {
      if (thrownOf(error).name === FATAL_ERROR) throw error;
      return text ? '' : undefined;
    }
  },
});

function mayBeNumber(value: unknown): boolean {
  return typeof value === 'string' ? /^-?\d{16,}$/.test(value) : typeof value === 'number' || typeof value === 'bigint';
}

function thrownOf(error: unknown): Thrown {
  if (!(error instanceof Error)) return { name: 'Error', message: toText(error) };
  const { name, message, description } = caught(error) as Thrown;
  return { name, message, description };
}

function encode(value: unknown): string {
  if (value === undefined || typeof value === 'symbol') return '["undefined"]';
  if (typeof value === 'function') return '["function"]';
  if (typeof value === 'number' && !Number.isFinite(value)) return `["number","${value}"]`;
  if (typeof value !== 'object' || value === null) return stringify(value);
  const date = value as DateTime & { isLuxonDateTime?: boolean };
  if (!date.isLuxonDateTime || typeof date.toMillis !== 'function') return `["json",${stringify(value) ?? null}]`;
  return stringify(date.isValid ? ['dateTime', date.toMillis(), date.zoneName, date.locale] : String(date));
}

function compileExpression(code: string): () => unknown {
  try {
    return compileAsV8(code);
  } catch (error) {
    // The host's parser knows some syntax that QuickJS does not.
    return () => {
      throw errorOf({ name: FATAL_ERROR, message: `The expression cannot be read: ${thrownOf(error).message}.` });
    };
  }
}

export function evaluate(batch: Batch): string {
  const progress = progressCell();
  const compiled = batch.expressions.map(({ code, mutates, text }) => ({
    run: compileExpression(code),
    mutates,
    text,
  }));
  const answers: string[] = [];
  setting.timezone = batch.timezone;
  setting.now = batch.now;
  setting.holdsLongNumbers = batch.holdsLongNumbers;
  shared = batch.shared;
  for (const itemIndex of batch.itemIndexes) {
    current.itemIndex = itemIndex;
    for (const { run, mutates, text } of compiled) {
      progress[0] = answers.length;
      reads = batch.reads[answers.length] ?? [];
      current.copies = mutates ? new Map() : undefined;
      try {
        answers.push(text ? stringify(toText(run(), text.listsAsJson)) : encode(run()));
      } catch (error) {
        answers.push(stringify(['thrown', thrownOf(error)]));
      }
    }
  }
  return `[${answers.join(',')}]`;
}
