import type { ItemSource } from '../expressions/scope.ts';
import { ancestorsOf, type Link } from '../workflow/graph.ts';
import type { Item } from '../workflow/items.ts';
import { moveOverflow, takeFirst } from './backlog.ts';
import type { CompiledWorkflow } from './compile.ts';
import type { History } from './history.ts';
import { nodesToPull } from './pull.ts';
import { nodeRunsIn } from './results/run-data.ts';
import type { Backlog, Cursor, EngineState, Task } from './state.ts';

type Join = Cursor['joins'][number];

/**
 * Decides which node runs next. The order `v1` finishes one branch before the next, from the top of the canvas down.
 * The legacy order runs the first node of each branch, then the second of each.
 */
export class Scheduler {
  readonly #workflow: CompiledWorkflow;
  readonly #state: EngineState;
  readonly #history: History;
  /** On a run up to one node, the nodes that lead to it. */
  readonly #wanted: Set<string> | undefined;

  constructor(workflow: CompiledWorkflow, state: EngineState, history: History) {
    this.#workflow = workflow;
    this.#state = state;
    this.#history = history;
    const { destination } = state.cursor;
    if (destination !== undefined) this.#wanted = ancestorsOf(workflow.graph, destination).add(destination);
  }

  /** The task that is due. It stays at the head of the queue until `remove` takes it. */
  peek(): Task | undefined {
    const { cursor, journal } = this.#state;
    const task = takeFirst(cursor.queue, journal) ?? this.#releaseJoin();
    if (task) cursor.queue.unshift(task);
    return task;
  }

  remove(): void {
    this.#state.cursor.queue.shift();
  }

  /** As in n8n, when the last task in the queue leaves no run, the nodes that still wait for an input never run. */
  skipped(): void {
    const { cursor } = this.#state;
    if (cursor.queue.length === 0) cursor.joins = [];
  }

  /** Hands the outputs of a node's run to the nodes after it, or only along the links that `follows` picks. */
  passOn(from: string, run: number, outputs: Item[][], follows?: (link: Link) => boolean): void {
    const { cursor, journal } = this.#state;
    for (const link of this.#workflow.nodes.get(from)?.outgoingLinks ?? []) {
      const items = outputs[link.output];
      // In the legacy order, a further input learns that nothing is coming.
      const arrives = items && (items.length > 0 || (link.input > 0 && this.#workflow.legacyOrder));
      if (!arrives || this.#wanted?.has(link.to) === false || follows?.(link) === false) continue;
      const source = { node: from, output: link.output, run };
      const inputCount = this.#workflow.nodes.get(link.to)?.wiredInputs ?? 1;
      if (inputCount > 1) this.#hold(link, source, inputCount);
      else this.#enqueue({ node: link.to, sources: [source] });
    }
    // The legacy order drains its queue as it goes, and looks through it.
    if (!this.#workflow.legacyOrder) moveOverflow(cursor.queue, journal);
  }

  /** Hands on the outputs of all runs in the journal along the links that `follows` picks, earlier runs first. */
  passOnAgain(follows: (link: Link) => boolean): void {
    const { cursor, journal } = this.#state;
    const queue: Backlog<Task> = [];
    const counts = new Map<string, number>();
    for (const entry of nodeRunsIn(journal)) {
      const run = counts.get(entry.node) ?? 0;
      counts.set(entry.node, run + 1);
      this.passOn(entry.node, run, this.#history.outputsOf(entry) ?? [], follows);
      queue.push(...cursor.queue.splice(0));
    }
    cursor.queue = queue;
  }

  #enqueue(task: Task): void {
    const { queue } = this.#state.cursor;
    if (this.#workflow.legacyOrder) queue.push(task);
    else queue.unshift(task);
  }

  #hold(link: Link, source: ItemSource, inputCount: number): void {
    const { cursor, journal } = this.#state;
    const held = cursor.joins.find(({ node }) => node === link.to);
    const join = held ?? { node: link.to, inputs: [] };
    if (!held) cursor.joins.push(join);
    while (join.inputs.length < inputCount) join.inputs.push([]);
    join.inputs[link.input]?.push(source);
    if (join.inputs.every((backlog) => backlog.length > 0)) this.#enqueue(this.#takeFrom(join));
    else if (!held && this.#workflow.legacyOrder) {
      cursor.queue.push(...nodesToPull(this.#workflow.graph, this.#history, cursor.queue, link));
    }
    for (const backlog of join.inputs) moveOverflow(backlog, journal);
  }

  #takeFrom(join: Join): Task {
    const { cursor, journal } = this.#state;
    const sources = join.inputs.map((backlog) => takeFirst(backlog, journal) ?? null);
    if (join.inputs.every((backlog) => backlog.length === 0)) cursor.joins.splice(cursor.joins.indexOf(join), 1);
    return { node: join.node, sources };
  }

  /** When nothing else can run, a node stops waiting for inputs that it can do without. */
  #releaseJoin(): Task | undefined {
    for (;;) {
      const join = this.#state.cursor.joins.find((candidate) => this.#mayRelease(candidate));
      const task = join && this.#takeFrom(join);
      if (!task || task.sources.some((source) => this.#history.itemsAt(source).length > 0)) return task;
    }
  }

  #mayRelease(join: Join): boolean {
    const { nodes, graph, legacyOrder } = this.#workflow;
    const required = legacyOrder ? 1 : (nodes.get(join.node)?.requiredInputs ?? 1);
    const filled = join.inputs.flatMap((backlog, input) => (backlog.length > 0 ? [input] : []));
    const enough = Array.isArray(required)
      ? required.every((input) => filled.includes(input))
      : filled.length >= required;
    if (!enough) return false;
    const others = this.#state.cursor.joins.filter((other) => other !== join);
    const ancestors = others.length > 0 ? ancestorsOf(graph, join.node) : undefined;
    return !others.some(({ node }) => ancestors?.has(node));
  }
}
