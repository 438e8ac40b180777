import type { Item } from '../../../workflow/items.ts';
import { withUndefinedFields } from '../../../workflow/undefined-fields.ts';
import { fieldAccess, namesIn } from '../field-names.ts';
import { combinePair, withSuffix } from './combine.ts';
import { comparatorOf } from './fuzzy.ts';
import { matchItems } from './matching.ts';
import type { MergeParameters } from './parameters.ts';

export function mergeByFields(inputs: Item[][], parameters: MergeParameters, version: number): Item[] {
  const { joinMode, options } = parameters;
  const [first = [], second = []] = inputs;
  const from = joinMode === 'keepMatches' || joinMode === 'keepNonMatches' ? parameters.outputDataFrom : 'both';
  const combines = from === 'both' && joinMode !== 'keepNonMatches';
  const { matched, unmatched } = matchItems(first, second, {
    pairs: parameters.advanced
      ? parameters.mergeByFields.values
      : namesIn(parameters.fieldsToMatchString).map((name) => ({ field1: name, field2: name })),
    access: fieldAccess(options),
    comparator: comparatorOf(options.fuzzyCompare, false),
    onlyFirst: combines ? options.multipleMatches === 'first' : false,
    requiresFields: version === 2,
  });
  const kept = (input: 0 | 1): boolean =>
    joinMode === 'keepNonMatches'
      ? from !== `input${2 - input}`
      : joinMode === 'keepEverything' || joinMode === `enrichInput${input + 1}`;
  const leftOver = (label: (item: Item, input: number) => Item): Item[] =>
    ([0, 1] as const).filter(kept).flatMap((input) => unmatched[input].map((item) => label(item, input)));

  // With nothing to match against, n8n passes items on as they are.
  if (first.length === 0 || second.length === 0) return leftOver((item) => item);
  if (joinMode === 'keepNonMatches') {
    return leftOver((item, input) =>
      from === 'both' ? { ...item, json: { ...withUndefinedFields(item.json), _source: `input${input + 1}` } } : item,
    );
  }
  if (from === 'input1') return matched.map(({ item }) => item);
  if (from === 'input2') return [...new Set(second).difference(new Set(unmatched[1]))];

  const clash = { ...options.clashHandling.values };
  if (clash.resolveClash === '' && joinMode === 'enrichInput2') clash.resolveClash = 'preferInput1';
  return matched
    .flatMap(({ item, partners }) => partners.map((partner) => combinePair(item, partner, clash)))
    .concat(leftOver((item, input) => (clash.resolveClash === 'addSuffix' ? withSuffix(item, input) : item)));
}
