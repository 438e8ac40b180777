// Makes JSON.stringify write a long integer that came as a number as one, and JSON.parse read it back whole.
import { callHost, nativeJson, setting } from './bridge.ts';
import { defineHidden } from './define.ts';

/** The digits of the shortest long integer. */
const SHORTEST = 16;

export function keepLongIntegersInJson(): void {
  defineHidden(JSON, {
    stringify(value: unknown, replacer: null, indent?: number | string) {
      const json: string | undefined = nativeJson.stringify(value, replacer, indent);
      if (!setting.holdsLongNumbers || !json || json.length < SHORTEST) return json;
      return callHost<string | null>('unquoteNumbers', json, typeof replacer === 'function', indent) ?? json;
    },
    parse(json: string, reviver: undefined) {
      const mayHold = setting.holdsLongNumbers && typeof json === 'string' && json.length >= SHORTEST;
      return nativeJson.parse(mayHold ? callHost<string>('quoteNumbers', json) : json, reviver);
    },
  });
}
