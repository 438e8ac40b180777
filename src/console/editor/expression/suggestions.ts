import { arrayMethods } from '../../../sandbox/guest/methods/arrays.ts';
import { dateMethods } from '../../../sandbox/guest/methods/dates.ts';
import { booleanMethods, numberMethods } from '../../../sandbox/guest/methods/numbers.ts';
import { objectMethods } from '../../../sandbox/guest/methods/objects.ts';
import { stringMethods } from '../../../sandbox/guest/methods/strings.ts';
import { VIEWS } from '../../../sandbox/protocol.ts';
import { getOwn, isObject, type Json } from '../../../workflow/json.ts';
import { previewOf } from '../../data/tree-rows.ts';
import type { Upstream } from '../state/upstream.ts';
import { isIdentifier, literalOf, memberOf } from './reference.ts';

export interface Suggestion {
  label: string;
  /** The text to insert, if it differs from the label. */
  apply?: string;
  detail?: string;
  boost?: number;
}

export interface Suggestions {
  /** How many characters before the cursor they replace. */
  typed: number;
  options: Suggestion[];
}

export interface Sources {
  upstream: Upstream[];
  itemIndex: number;
  variables: Record<string, string>;
}

const STRING = String.raw`'(?:\\.|[^\\'])*'|"(?:\\.|[^\\"])*"`;
const STEP = String.raw`\??\.([\p{ID_Continue}$]+)(?:\(\))?|\[(\d+|${STRING})\]`;
const CHAIN = new RegExp(
  String.raw`(?:\$\((?<node>${STRING})\)|(?<root>\$\w+))(?<steps>(?:${STEP})*)\??\.(?<typed>[\p{ID_Continue}$]*)$`,
  'u',
);

const ROOTS = '$json $binary $input $now $today $vars $env $execution $workflow $prevNode $itemIndex $runIndex'.split(
  ' ',
);
const FUNCTIONS = '$if $ifEmpty $jmespath $min $max'.split(' ');
const LUXON = 'toISO toISODate toFormat toMillis toUTC setZone startOf endOf set'.split(' ');

/** A placeholder for a value of which only the members' names are known. */
class Members {
  readonly options: Suggestion[];
  readonly values: Record<string, unknown>;

  constructor(properties: readonly string[], methods: readonly string[], values: Record<string, unknown> = {}) {
    this.options = [
      ...properties.map((label) => ({ label, boost: 1 })),
      ...[...new Set(methods)].map(functionSuggestion),
    ];
    this.values = values;
  }
}

/** The completions for `code`, which is the text before the cursor. */
export function suggest(code: string, sources: Sources): Suggestions | undefined {
  const chain = CHAIN.exec(code.slice(-500))?.groups;
  if (chain) {
    const { node, root, steps = '', typed = '' } = chain;
    const start =
      node === undefined
        ? rootOf(root, sources)
        : viewOf(
            '$',
            sources.upstream.find((each) => each.node === unquoted(node)),
            sources,
          );
    const keys = [...steps.matchAll(new RegExp(STEP, 'gu'))].map(([, name, index = '']) => name ?? unquoted(index));
    return { typed: typed.length + 1, options: membersOf(keys.reduce(memberAt, start)).map(withDot) };
  }
  const [typed] = /\$\(['"][^'"]*$|\$\(?$|\$\w+$/.exec(code) ?? (/(?:^|[\s(,])$/.test(code) ? [''] : []);
  if (typed === undefined) return undefined;
  const nodes = sources.upstream.map(({ node }) => ({ label: `$(${literalOf(node)})`, boost: 1 }));
  const roots = ROOTS.map((label) => ({ label, boost: label === '$json' ? 2 : 0 }));
  return { typed: typed.length, options: [...roots, ...nodes, ...FUNCTIONS.map(functionSuggestion)] };
}

function rootOf(name: string | undefined, sources: Sources): unknown {
  const input = sources.upstream.find(({ isInput }) => isInput);
  if (name === '$json') return (input?.items[sources.itemIndex] ?? input?.items[0])?.json;
  if (name === '$input') return viewOf(name, input, sources);
  if (name === '$vars') return sources.variables;
  if (name === '$execution') return new Members(VIEWS[name].properties, VIEWS[name].methods);
  if (name === '$workflow') return new Members(['id', 'name', 'active'], []);
  if (name === '$prevNode') return new Members(['name', 'outputIndex', 'runIndex'], []);
  const parts = ['year', 'month', 'day', 'hour', 'minute', 'weekday'];
  return name === '$now' || name === '$today' ? new Members(parts, [...Object.keys(dateMethods), ...LUXON]) : undefined;
}

function viewOf(view: '$' | '$input', from: Upstream | undefined, { itemIndex }: Sources): Members {
  const all = (from?.items ?? []).map(({ json }) => ({ json }));
  const values = { item: all[itemIndex] ?? all[0] ?? { json: {} }, first: all[0], last: all.at(-1), all };
  return new Members(VIEWS[view].properties, VIEWS[view].methods, values);
}

function memberAt(value: unknown, key: string): unknown {
  if (value instanceof Members) return getOwn(value.values, key);
  return Array.isArray(value) ? value[Number(key)] : isObject(value) ? getOwn(value, key) : undefined;
}

function membersOf(value: unknown): Suggestion[] {
  if (value instanceof Members) return value.options;
  if (typeof value === 'string') return withNative(String.prototype, stringMethods, ['length']);
  if (typeof value === 'number') return withNative(Number.prototype, numberMethods);
  if (typeof value === 'boolean') return withNative(Boolean.prototype, booleanMethods);
  if (Array.isArray(value)) return withNative(Array.prototype, arrayMethods, ['length']);
  if (!isObject(value)) return [];
  const fields = Object.entries(value).map(([label, field]) => ({
    label,
    apply: isIdentifier(label) ? undefined : memberOf(label),
    detail: previewOf(field as Json).slice(0, 40),
    boost: 2,
  }));
  return [...fields, ...Object.keys(objectMethods).map(functionSuggestion)];
}

const NOT_WORTH_OFFERING =
  /^(?:constructor|length|valueOf|anchor|big|blink|bold|fixed|font.*|italics|link|small|strike|su[bp])$/;

function withNative(prototype: object, helpers: object, properties: string[] = []): Suggestion[] {
  const native = Object.getOwnPropertyNames(prototype).filter((name) => !NOT_WORTH_OFFERING.test(name));
  return new Members(properties, [...native, ...Object.keys(helpers), 'isEmpty', 'isNotEmpty']).options;
}

function functionSuggestion(name: string): Suggestion {
  return { label: `${name}()` };
}

/** The dot is replaced too, since a name such as "content-type" is written in brackets. */
function withDot(option: Suggestion): Suggestion {
  return { ...option, apply: option.apply ?? `.${option.label}` };
}

function unquoted(literal: string): string {
  return /^['"]/.test(literal) ? literal.slice(1, -1).replace(/\\(.)/g, '$1') : literal;
}
