// Keys and filters can leave out an event that is answered 2xx, so they count only when they were evaluated cleanly.

import { toText } from '../sandbox/text.ts';
import type { Item } from '../workflow/items.ts';
import { DOUBTFUL_ORIGIN } from '../workflow/known-origins.ts';
import type { Evaluator } from './evaluator.ts';
import { type ItemFacts, scopeOfItem } from './item-scope.ts';
import { keyPartsOf } from './key-parts.ts';
import { compileTree, type Tree } from './resolve.ts';
import { isExpression, parseTemplate, quote } from './template.ts';

export type RuleContext = ItemFacts & { evaluator: Evaluator };

/** `fault` says why the key has found nothing. */
export type KeyResult = { key: string } | { fault: string };
export type CompiledKey = (item: Item, context: RuleContext) => Promise<KeyResult>;

/** With a `fault` the filter could not decide, and the event passes. */
export type FilterResult = { passes: boolean; fault?: string };
export type CompiledFilter = (item: Item, context: RuleContext) => Promise<FilterResult>;

/** What a missing value becomes when a sender's code has turned it into text. */
const PLACEHOLDERS = new Set(['', 'undefined', 'null', 'NaN', '[object Object]', '{}']);
/** What a missing value leaves inside a computed text. */
const TRACES = ['undefined', '[object Object]', 'Invalid Date'];
const ONLY_PUNCTUATION = /^[\s!-/:-@[-`{-~]*$/;
const LOOKS_LIKE_CODE = /^=|\{\{|\$json|\$\(|^(body|headers|query|params)[.[]/;

/** Whether a value can tell one event from another. 0 and false can. */
export function isUsableId(value: unknown): boolean {
  return !PLACEHOLDERS.has(toText(value).trim());
}

/** Why a key would be the same for every event although its author hardly meant that. */
export function constantKeyFault(setting: string): string | undefined {
  return hasSlot(setting) || !LOOKS_LIKE_CODE.test(setting) ? undefined : notAnExpression(setting);
}

export function hasSlot(setting: string): boolean {
  return isExpression(setting) && setting.includes('{{');
}

export function notAnExpression(setting: string): string {
  return `${JSON.stringify(setting)} is not an expression. Write it like "={{ $json.body.id }}".`;
}

/** Gives nothing for a setting that is blank. A key of which any part is missing, empty or fails has found nothing. */
export function compileKey(setting: string | undefined): CompiledKey | undefined {
  if (!setting?.trim()) return undefined;
  const constantFault = constantKeyFault(setting);
  if (constantFault) return async () => ({ fault: constantFault });
  const { expressions, findFault } = keyChecksOf(setting);
  const tree = compileTree([setting, ...expressions]);
  return async (item, context) => {
    const { value, fault } = await evaluate(tree, item, context);
    if (!Array.isArray(value)) return { fault: fault ?? 'It gave no value.' };
    const [key, ...values] = value;
    const missing = findFault(values, item);
    return missing === undefined ? { key: toText(key) } : { fault: missing };
  };
}

/** The expressions of a key's parts, and a function that names the first whose value is missing. */
export function keyChecksOf(setting: string): {
  expressions: string[];
  findFault(values: unknown[], item: Item): string | undefined;
} {
  const slots = isExpression(setting) ? parseTemplate(setting.slice(1)).parts : [];
  const parts = slots.flatMap((slot) => (typeof slot === 'string' ? [] : keyPartsOf(slot)));
  return {
    expressions: parts.map(({ source }) => `={{ ${source.replaceAll('}}', '\\}}')}\n}}`),
    findFault(values, item) {
      const missing = parts.find(
        ({ isComputed }, index) => !isUsableId(values[index]) || (isComputed && hidesMissingValue(values[index], item)),
      );
      return missing && `${quote(missing.source)} is missing or empty.`;
    },
  };
}

/** A trace that the event itself holds, as an error tracker's message may, is a value like any other. */
function hidesMissingValue(value: unknown, { json }: Item): boolean {
  if (Array.isArray(value) && value.some((entry) => entry === undefined || entry === null)) return true;
  const text = toText(value);
  return (
    ONLY_PUNCTUATION.test(text) || TRACES.some((trace) => text.includes(trace) && !JSON.stringify(json).includes(trace))
  );
}

/** Gives nothing for a setting that holds no expression. */
export function compileFilter(setting: unknown): CompiledFilter | undefined {
  if (!isExpression(setting) || setting.trim() === '=') return undefined;
  const tree = compileTree(setting);
  return async (item, context) => {
    const { value, fault } = await evaluate(tree, item, context);
    return value || fault === undefined ? { passes: Boolean(value) } : { passes: true, fault };
  };
}

/** A plain JavaScript error in an expression is only a warning, so the first warning counts as a fault too. */
async function evaluate(
  tree: Tree,
  item: Item,
  { evaluator, ...facts }: RuleContext,
): Promise<{ value?: unknown; fault?: string }> {
  const warnings: string[] = [];
  const scope = { ...scopeOfItem(item, facts), warn: (message: string) => void warnings.push(message) };
  await tree.prepare(evaluator);
  const [resolution] = tree.resolve({ evaluator, scope, itemIndexes: [0] });
  if (resolution && 'error' in resolution) return { fault: resolution.error.message };
  // Doubt about a long integer is no fault here, since the value still has all its digits.
  return { value: resolution?.value, fault: warnings.find((warning) => warning !== DOUBTFUL_ORIGIN) };
}
