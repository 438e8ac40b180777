import { DateTime } from 'luxon';
import type { Evaluator } from '../../expressions/evaluator.ts';
import { resolveValue } from '../../expressions/resolve.ts';
import type { ExecutionFacts, ItemSource } from '../../expressions/scope.ts';
import { quote, splitTemplate } from '../../expressions/template.ts';
import { CONVERTERS, mismatch, plain, VALUE_TYPES } from '../../nodes/transform/conversion.ts';
import { NodeError } from '../../workflow/errors.ts';
import { nodesServedBy } from '../../workflow/graph.ts';
import { getOwn, isObject, type Json } from '../../workflow/json.ts';
import type { CompiledNode, CompiledWorkflow } from '../compile.ts';
import { History } from '../history.ts';
import { NodeRunLog } from '../node-run-log.ts';
import { pairWithSelves } from '../pairing.ts';
import { faultsOf, fieldName } from '../parameters/faults.ts';
import { createScope } from '../scope.ts';
import { beginState, type EngineState, type JournalEntry } from '../state.ts';

const SHOWN_CHARACTERS = 2000;

type Path = (string | number)[];

interface PreviewRequest {
  workflow: CompiledWorkflow;
  node: CompiledNode;
  expression: string;
  field?: Path;
  itemIndex: number;
  execution: ExecutionFacts;
  evaluator: Evaluator;
  /** Of an earlier execution. It is not changed. */
  state?: EngineState;
}

export interface Preview {
  /** How many items the node is given. */
  items: number;
  /** A string as it is and any other value as JSON, cut short when it is long. */
  text?: string;
  type?: string;
  warnings: string[];
  /** Why the node would fail. */
  error?: string;
}

/** What an expression would give in a node, if the nodes before it gave what they did earlier or what is pinned. */
export async function previewExpression(request: PreviewRequest): Promise<Preview> {
  const { workflow, node, expression, field, itemIndex, execution, evaluator } = request;
  const state = request.state ?? beginState([]);
  const history = new History(withPins(workflow, state.journal));
  const sources = sourcesOf(workflow, history, node.node.name);
  const inputs = history.inputsOf({ node: node.node.name, sources }).map(pairWithSelves);
  const runLog = new NodeRunLog();
  const cursor = structuredClone(state.cursor);
  const around = { workflow, history, execution, state: { ...state, cursor }, host: { now: Date.now, staticData: {} } };
  const earlierRuns = history.runsOf(node.node.name).length;
  const scope = { ...createScope(around, node, sources, inputs, runLog), runIndex: Math.max(0, earlierRuns - 1) };
  const items = inputs.find(({ length }) => length > 0)?.length ?? 0;
  const resolve = (text: string): Promise<unknown> => resolveValue(text, { evaluator, scope, itemIndex });
  try {
    const value = await resolve(expression);
    const logged = runLog.close([]).warnings ?? [];
    const slots = splitTemplate(expression.slice(1)).filter((segment) => typeof segment !== 'string');
    const isAlone = slots.length === 1 && typeof value !== 'string';
    const warnings = [...logged];
    // Inside text, `undefined` becomes an empty string, so each `{{ }}` is evaluated separately.
    for (const { code } of logged.length > 0 ? [] : slots) {
      const part = isAlone ? value : await resolve(`={{${code.replaceAll('}}', '\\}}')}}}`);
      if (part === undefined) warnings.push(`${quote(code)} is undefined.`);
    }
    if (field && value !== undefined) warnings.push(...typeWarningsOf(node, field, value));
    return { items, ...shown(value), warnings };
  } catch (error) {
    if (!(error instanceof NodeError)) throw error;
    return { items, warnings: [], error: [error.message, error.details.description].filter(Boolean).join(' ') };
  }
}

function withPins({ nodes }: CompiledWorkflow, journal: JournalEntry[]): JournalEntry[] {
  const ran = new History(journal);
  const replaced = journal.map((entry): JournalEntry => {
    const pinned = entry.type === 'run' && nodes.get(entry.node)?.pinned;
    return pinned ? { ...entry, asReceived: undefined, outputs: [pinned] } : entry;
  });
  const unrun = [...nodes].flatMap(([node, { pinned }]): JournalEntry[] =>
    pinned && ran.runsOf(node).length === 0
      ? [{ type: 'run', node, sources: [], startTime: 0, executionTime: 0, outputs: [pinned] }]
      : [],
  );
  return [...replaced, ...unrun];
}

/** For each input, the latest run that gave it items. A sub-node sees the items of the node that it serves. */
function sourcesOf(workflow: CompiledWorkflow, history: History, name: string): (ItemSource | null)[] {
  const served = nodesServedBy(workflow.definition, name).add(name);
  // What is evaluated for a trigger, such as a key of flow control, reads the item that it gave.
  const incoming = workflow.nodes.get(name)?.definition?.trigger
    ? [{ from: name, output: 0, input: 0 }]
    : [...served].flatMap((node) => workflow.graph.get(node)?.incoming ?? []);
  const count = Math.max(0, ...incoming.map(({ input }) => input + 1));
  return Array.from({ length: count }, (_, index) => {
    const candidates = incoming
      .filter(({ input }) => input === index)
      .map(({ from: node, output }) => {
        const run = history.runsOf(node).findLastIndex((each) => history.outputsOf(each)?.[output]?.length);
        return { node, output, run };
      });
    return candidates.find(({ run }) => run >= 0) ?? null;
  });
}

function typeWarningsOf({ definition, saved }: CompiledNode, field: Path, value: unknown): string[] {
  const faults = definition ? faultsOf(definition.parameters, withValue(saved.parameters, field, value)) : [];
  const messages = faults.filter((fault) => fault.field === fieldName(field)).map(({ message }) => message);
  // A row of Edit Fields or of a condition takes any value, and names the type that it wants beside it.
  const row = field.slice(0, -1).reduce<Json | undefined>(childOf, saved.parameters);
  const holder = field.at(-1) === 'leftValue' ? childOf(row, 'operator') : field.at(-1) === 'value' ? row : undefined;
  const wanted = VALUE_TYPES.find((type) => type === childOf(holder, 'type'));
  const given = plain(value) ?? null;
  if (wanted && given !== null && CONVERTERS[wanted](given) === undefined) messages.push(mismatch(wanted, given));
  return messages.map((message) => `The field ${message}`);
}

function childOf(parent: Json | undefined, key: string | number): Json | undefined {
  if (Array.isArray(parent)) return parent[Number(key)];
  return isObject(parent) ? getOwn(parent, String(key)) : undefined;
}

function withValue(parent: Json | undefined, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const child = withValue(childOf(parent, key), rest, value);
  if (typeof key === 'string') return { ...(isObject(parent) && parent), [key]: child };
  return Array.isArray(parent) ? parent.map((entry, index) => (index === key ? child : entry)) : parent;
}

function shown(value: unknown): { text: string; type: string } {
  if (value instanceof DateTime) return { text: String(value.toISO()), type: 'DateTime' };
  const whole = typeof value === 'object' ? JSON.stringify(value) : String(value);
  const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
  return { text: whole.length > SHOWN_CHARACTERS ? `${whole.slice(0, SHOWN_CHARACTERS)}…` : whole, type };
}
