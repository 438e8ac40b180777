// The protocol between the host and the code inside the sandbox. Everything is sent as JSON.

/** Variables whose value is plain data. */
export const DATA_VARIABLES = [
  '$json',
  '$data',
  '$binary',
  '$thisItem',
  '$itemIndex',
  '$thisItemIndex',
  '$position',
  '$runIndex',
  '$thisRunIndex',
  '$prevNode',
  '$rawParameter',
  '$nodeId',
  '$nodeVersion',
  '$workflow',
  '$workflowId',
  '$executionId',
  '$resumeWebhookUrl',
  '$mode',
  '$subflow',
  '$timestamp',
  '$vars',
  '$env',
] as const;

/** Variables whose members give plain data. `$` and `$node` take a node's name first. */
export const VIEWS = {
  $input: { properties: ['item', 'params', 'context'], methods: ['all', 'first', 'last'] },
  $execution: { properties: ['id', 'mode', 'resumeUrl', 'resumeFormUrl'], methods: ['taskUrl', 'approvalUrl'] },
  $: {
    properties: ['item', 'isExecuted', 'params', 'context'],
    methods: ['all', 'first', 'last', 'itemMatching', 'pairedItem'],
  },
  $node: { properties: ['binary', 'data', 'json', 'parameter', 'context', 'runIndex'], methods: [] },
} as const;

export type ViewName = keyof typeof VIEWS;

type ViewMember = {
  [View in ViewName]: `${View}.${(typeof VIEWS)[View]['properties' | 'methods'][number]}`;
}[ViewName];

/** Each way in which user code reads the execution's data. `reference` is a name without `$`, or a further variable. */
export type ReaderName = (typeof DATA_VARIABLES)[number] | ViewMember | '$items' | '$fromAI' | 'reference';

/** The name of an error that fails the node. An expression that throws any other gives `undefined`. */
export const FATAL_ERROR = 'ExpressionError';

export type Thrown = { name: string; message: string; description?: string };

/** A value, or the failure to give one. A value that JSON cannot represent is a list that begins with its kind. */
export type WireValue =
  | string
  | number
  | boolean
  | null
  | [kind: 'undefined']
  | [kind: 'function']
  | [kind: 'number', text: string]
  | [kind: 'json', value: unknown]
  | [kind: 'shared', index: number, ...path: string[]]
  | [kind: 'dateTime', milliseconds: number, zone: string, locale: string]
  | [kind: 'thrown', error: Thrown];

/** A reader's result. An object has an id, and after its first transfer only the id is sent. */
export interface PackedValue {
  id?: number;
  value?: unknown;
  parts?: PackedValue[] | Record<string, PackedValue>;
}

/** An item or a list of items is sent part by part, since other readers give those parts alone. */
export function isMadeOfItems(value: object): boolean {
  const first: unknown = Array.isArray(value) ? value[0] : value;
  return typeof first === 'object' && first !== null && 'json' in first;
}

/** The settings that are constant for one use of the sandbox. */
export interface GuestSettings {
  timezone: string;
  now: number;
  /** The guest has been given a long integer that came as a number. */
  holdsLongNumbers?: boolean;
}

/** One `{{ }}`, rewritten to run in the sandbox. */
export interface GuestExpression {
  /** The source of a function that gives the value. */
  code: string;
  /** It may change the data that it reads, so each evaluation gets a copy. */
  mutates: boolean;
  /** Set when it stands inside text. */
  text?: { listsAsJson: boolean };
}

/** Every expression for every item. The answer is a list of `WireValue`, item by item. */
export interface Batch extends GuestSettings {
  expressions: GuestExpression[];
  itemIndexes: number[];
  /** What each evaluation reads, in the order of the answer. */
  reads: WireValue[][];
  /** Objects and long texts, each sent once however often it is read. */
  shared: unknown[];
}
