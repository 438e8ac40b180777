import type { ItemSource } from '../expressions/scope.ts';
import type { Item } from '../workflow/items.ts';
import { rememberUndefinedFields } from '../workflow/undefined-fields.ts';
import type { JournalEntry, NodeRun, Task } from './state.ts';

/** An index over the journal, which follows it as it grows. */
export class History {
  readonly #journal: readonly JournalEntry[];
  readonly #runs = new Map<string, NodeRun[]>();
  readonly #received = new Map<string, Item[][]>();
  readonly #subRunCounts = new Map<string, number>();
  /** The outputs of the runs whose items have a note of undefined fields, without the notes. */
  readonly #plainOutputs = new Map<NodeRun | undefined, Item[][]>();
  #indexed = 0;
  #runCount = 0;
  #last: NodeRun | undefined;

  constructor(journal: readonly JournalEntry[]) {
    this.#journal = journal;
  }

  get runCount(): number {
    this.#catchUp();
    return this.#runCount;
  }

  get lastRun(): NodeRun | undefined {
    this.#catchUp();
    return this.#last;
  }

  runsOf(node: string): readonly NodeRun[] {
    this.#catchUp();
    return this.#runs.get(node) ?? [];
  }

  subRunCountOf(node: string): number {
    this.#catchUp();
    return this.#subRunCounts.get(node) ?? 0;
  }

  /** What a trigger received, by output. */
  receivedBy(node: string): Item[][] | undefined {
    this.#catchUp();
    return this.#received.get(node);
  }

  outputsOf(run: NodeRun | undefined): Item[][] | undefined {
    this.#catchUp();
    return run?.asReceived ? this.receivedBy(run.node) : (this.#plainOutputs.get(run) ?? run?.outputs);
  }

  itemsAt(source: ItemSource | null | undefined): Item[] {
    return (source && this.outputsOf(this.runsOf(source.node)[source.run])?.[source.output]) ?? [];
  }

  inputsOf({ node, sources }: Task): Item[][] {
    if (sources.length > 0) return sources.map((source) => this.itemsAt(source));
    return [this.receivedBy(node)?.flat() ?? [{ json: {} }]];
  }

  /** The items that the execution began with, as its first node gave them. */
  firstItems(): Item[] {
    this.#catchUp();
    const [runs] = this.#runs.values();
    return this.outputsOf(runs?.[0])?.find((items) => items.length > 0) ?? [];
  }

  #catchUp(): void {
    for (; this.#indexed < this.#journal.length; this.#indexed++) {
      const entry = this.#journal[this.#indexed];
      if (entry?.type === 'start') {
        const outputs = this.#received.get(entry.node) ?? [];
        while (outputs.length <= entry.output) outputs.push([]);
        outputs[entry.output] = entry.items;
        this.#received.set(entry.node, outputs);
      } else if (entry?.type === 'subRun') {
        const { node } = entry.value;
        this.#subRunCounts.set(node, (this.#subRunCounts.get(node) ?? 0) + 1);
      } else if (entry?.type === 'run') {
        const runs = this.#runs.get(entry.node);
        if (runs) runs.push(entry);
        else this.#runs.set(entry.node, [entry]);
        if (entry.outputs?.some((items) => items.some((item) => item.undefinedFields))) {
          this.#plainOutputs.set(
            entry,
            entry.outputs.map((items) => items.map(withoutNote)),
          );
        }
        this.#runCount++;
        this.#last = entry;
      }
    }
  }
}

function withoutNote({ undefinedFields, ...item }: Item): Item {
  if (undefinedFields) rememberUndefinedFields(item.json, undefinedFields);
  return item;
}
