import type { GuestOrigins } from '../sandbox/guest-origins.ts';
import { lacksOrigins } from '../workflow/known-origins.ts';
import { isHolder, isLongInteger, type Origin, originAt } from '../workflow/long-integers.ts';
import { type BatchContext, follow, type Prepared } from './chunk.ts';
import { partsIn } from './fast/compile.ts';
import { placeOf } from './fast/origins.ts';
import type { Slot } from './template.ts';
import { fieldOf, ValueSources } from './value-sources.ts';

const sourcesBySlot = new WeakMap<Slot, ValueSources>();

export function sourcesIn(slot: Slot): ValueSources {
  const sources = sourcesBySlot.get(slot) ?? new ValueSources(slot.tree);
  sourcesBySlot.set(slot, sources);
  return sources;
}

/** Notes what the host reads ahead for these items. */
export function noteReads({ known }: GuestOrigins, all: Prepared[], itemIndexes: number[], batch: BatchContext): void {
  for (const itemIndex of itemIndexes) {
    const context = { ...batch, itemIndex };
    for (const read of all.flatMap(({ reads }) => reads)) {
      const value = follow(read, context);
      if (!isLongInteger(value) && !isHolder(value)) continue;
      const [holder, key = ''] = placeOf(read.tree, partsIn(context)) ?? [];
      if (isHolder(value)) known.add(value, key);
      else known.addOne(value, fieldOf(read.tree) ?? { field: key }, originAt(holder, key) ?? 'text');
    }
  }
}

/** Gives the long integers in an expression's result their origins, and returns that of the result itself. */
export function assignOrigins({ known }: GuestOrigins, slot: Slot, result: unknown): Origin | undefined {
  if (!lacksOrigins([result])) return undefined;
  const syntax = sourcesIn(slot);
  const sources = syntax.of(slot.tree);
  if (isLongInteger(result)) return known.infer(result, { name: '', sources });
  known.assign(result, { sources, sourcesOf: syntax.ofKey });
  return undefined;
}
