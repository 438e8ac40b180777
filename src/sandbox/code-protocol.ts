import type { GuestSettings } from './protocol.ts';

/** How a node's code is called, and so which globals it has. */
export type CodeStyle = 'allItems' | 'eachItem' | 'function' | 'functionItem';

/** Stands for `undefined` in a field that Function or Function Item returns, since JSON would drop the field. */
export const UNDEFINED_FIELD = '\0undefined';

export interface CodeRun extends GuestSettings {
  source: string;
  style: CodeStyle;
  /** The code is called once for each. */
  itemIndexes: number[];
  itemCount: number;
  /** Whether the next call is made after one that threw. */
  continueOnFail: boolean;
}

export interface CodeFault {
  message: string;
  name?: string;
  description?: string;
  lineNumber?: number;
}

/** The outcome of one call. `binary` is the item's files as a Function Item left them, if it looked at them. */
export type CodeOutcome = { value?: unknown; binary?: unknown; fault?: CodeFault };

/** `this.helpers.httpRequest`'s options and those of the older `request`, in one shape. */
export interface CodeRequest {
  url: string;
  method?: string;
  headers?: Record<string, unknown>;
  query?: Record<string, unknown>;
  listStyle?: 'indices' | 'brackets' | 'repeat';
  /** Without one, bytes beside the request are its body. */
  body?: { json: unknown } | { form: Record<string, unknown> } | { parts: { name: string; value: unknown }[] };
  auth?: [user: string, password: string];
  timeoutMs?: number;
  maxRedirects?: number;
  readAs: 'json' | 'text' | 'bytes';
}

export interface CodeResponse {
  body?: unknown;
  headers: Record<string, unknown>;
  statusCode: number;
  statusMessage: string;
}
