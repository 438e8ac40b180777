// Keys and filters can leave out an event that is answered 2xx, so they count only when they were evaluated cleanly.
import { toText } from '../sandbox/text.ts';
import type { Item } from '../workflow/items.ts';
import { isObject } from '../workflow/json.ts';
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

/** What a missing value or an object leaves behind when code has turned it into text. */
const PLACEHOLDER = /\bundefined\b|\[object Object\]|^(null|NaN)$/;
const ONLY_PUNCTUATION = /^[\s!-/:-@[-`{-~]*$/;
const LOOKS_LIKE_CODE = /\{\{|\$json|\$\(|^(body|headers|query|params)[.[]/;

/** Whether a value can tell one event from another. 0 and false can. */
export function isUsableId(value: unknown): boolean {
  if (value === undefined || value === null || (isObject(value) && toText(value) === '{}')) return false;
  const text = toText(value);
  return !ONLY_PUNCTUATION.test(text) && !PLACEHOLDER.test(text);
}

/** Why a key would be the same for every event although its author hardly meant that. */
export function constantKeyFault(setting: string): string | undefined {
  const text = isExpression(setting) ? setting.slice(1) : setting;
  const hasSlot = isExpression(setting) && text.includes('{{');
  if (hasSlot || (text.trim() !== '' && !LOOKS_LIKE_CODE.test(text))) return undefined;
  return notAnExpression(setting);
}

export function notAnExpression(setting: string): string {
  return `${JSON.stringify(setting)} is not an expression. Write it like "={{ $json.body.id }}".`;
}

/** Gives nothing for a setting that is blank. A key of which any part is missing, empty or fails has found nothing. */
export function compileKey(setting: string | undefined): CompiledKey | undefined {
  if (!setting?.trim()) return undefined;
  const constantFault = constantKeyFault(setting);
  if (constantFault) return async () => ({ fault: constantFault });
  const slots = isExpression(setting)
    ? parseTemplate(setting.slice(1)).parts.filter((part) => typeof part !== 'string')
    : [];
  const parts = [...new Set(slots.flatMap((slot) => [...keyPartsOf(slot), slot.source.trim()]))];
  const tree = compileTree([setting, ...parts.map((part) => `={{ ${part.replaceAll('}}', '\\}}')}\n}}`)]);
  return async (item, context) => {
    const { value, fault } = await evaluate(tree, item, context);
    if (!Array.isArray(value)) return { fault: fault ?? 'It gave no value.' };
    const [key, ...values] = value;
    const missing = parts.find((_, index) => !isUsableId(values[index]));
    return missing === undefined ? { key: toText(key) } : { fault: `${quote(missing)} is missing or empty.` };
  };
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
  return { value: resolution?.value, fault: warnings[0] };
}
