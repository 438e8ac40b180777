// The globals that only code has.
import { missingModule } from '../../code-modules.ts';
import type { CodeStyle } from '../../code-protocol.ts';
import { callHost, library } from '../bridge.ts';
import { defineHidden, defineLazy } from '../define.ts';
import { read } from '../variables.ts';
import { guestConsole } from './console.ts';
import { helpers } from './helpers.ts';
import { allItems, currentItem, defineInput, type GuestItem } from './input.ts';
import { timerGlobals } from './waiting.ts';

/** By kind, the static data that the code has asked for. It goes back to the host at the end. */
export const staticData: Record<string, unknown> = {};

function getStaticData(kind: unknown): unknown {
  if (kind !== 'global' && kind !== 'node') throw new Error('Static data is either "global" or "node".');
  staticData[kind] ??= callHost('staticData', kind);
  return staticData[kind];
}

function requireModule(name: unknown): unknown {
  const fault = missingModule(name);
  if (fault) throw new Error(fault);
  return library('crypto').crypto;
}

function setFiles(binary: unknown): void {
  Object.assign(currentItem() ?? {}, { binary });
}

const STYLE_GLOBALS: Record<CodeStyle, () => void> = {
  allItems: () => defineLazy(globalThis, 'items', allItems),
  eachItem: () => defineLazy(globalThis, 'item', currentItem),
  function() {
    STYLE_GLOBALS.allItems();
    defineOlderGlobals();
    defineHidden(globalThis, {
      getBinaryDataAsync: async (item?: GuestItem) => item?.binary,
      setBinaryDataAsync: async (item: GuestItem, binary: unknown) => void Object.assign(item, { binary }),
    });
  },
  functionItem() {
    defineLazy(globalThis, 'item', () => currentItem()?.json);
    defineOlderGlobals();
    defineHidden(globalThis, {
      getBinaryData: () => currentItem()?.binary,
      getBinaryDataAsync: async () => currentItem()?.binary,
      setBinaryData: setFiles,
      setBinaryDataAsync: async (binary: unknown) => setFiles(binary),
    });
  },
};

function getNodeParameter(name: string, _itemIndex?: number, fallback?: unknown): unknown {
  const saved = (read('$rawParameter') as Record<string, unknown>)[name];
  if (saved === undefined && fallback === undefined) throw new Error(`The node has no parameter "${name}".`);
  return saved ?? fallback;
}

function defineOlderGlobals(): void {
  defineHidden(globalThis, { getWorkflowStaticData: getStaticData, getNodeParameter });
}

/** Called for each item, since code may have assigned to one of these names for the item before. */
export function defineItemGlobals(style: CodeStyle): void {
  STYLE_GLOBALS[style]();
}

export function defineGlobals(): void {
  defineInput();
  defineLazy(globalThis, 'Buffer', () => library('buffer').Buffer);
  for (const name of ['TextEncoder', 'TextDecoder', 'URL', 'URLSearchParams', 'FormData'] as const) {
    defineLazy(globalThis, name, () => library('web')[name]);
  }
  defineHidden(globalThis, {
    ...timerGlobals,
    helpers,
    global: globalThis,
    module: { exports: {} },
    require: requireModule,
    console: guestConsole,
    atob: (text: unknown) => callHost('atob', String(text)),
    btoa: (text: unknown) => callHost('btoa', String(text)),
    $getWorkflowStaticData: getStaticData,
  });
}
