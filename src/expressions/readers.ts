// What each variable holds. The fast path and the sandbox both read through this table, so they cannot disagree.
import type { ReaderName } from '../sandbox/protocol.ts';
import { NodeError } from '../workflow/errors.ts';
import { getOwn, isObject } from '../workflow/json.ts';
import { inputItemAt, inputItemsOf, itemAt, itemsOfNode, knownNode, pairedItem } from './node-data.ts';
import { resolveReference } from './references.ts';
import type { EvalContext, Scope } from './scope.ts';
import { linkTo } from './wait-links.ts';

type Reader = (context: EvalContext, ...values: unknown[]) => unknown;

const json: Reader = ({ scope, itemIndex }) => inputItemAt(scope, itemIndex).json;
const item: Reader = ({ scope, itemIndex }) => inputItemsOf(scope)[itemIndex];
const itemIndex: Reader = (context) => context.itemIndex;
const runIndex: Reader = ({ scope }) => scope.runIndex;
const executionId: Reader = ({ scope }) => scope.execution.id;
const resumeUrl: Reader = ({ scope }) => scope.execution.resumeUrl;
const parameters: Reader = ({ scope }, node) => scope.parametersOf(knownNode(scope, node)) ?? {};
const nodeContext: Reader = ({ scope }, node) => scope.contextOf(knownNode(scope, node));
const paired: Reader = (context, node, index) => pairedItem(context.scope, node, index ?? context.itemIndex);
const nodeJson: Reader = (context, node) => itemOfNode(context, node).json;

const sourceOf = ({ sources }: Scope): Scope['sources'][number] => sources.find((source) => source !== undefined);

function itemOfNode({ scope, itemIndex }: EvalContext, node: unknown): ReturnType<typeof itemAt> {
  return itemAt(itemsOfNode(scope, node), itemIndex, String(node));
}

function inputEnd(method: string, index: number): Reader {
  return ({ scope }, ...values) => {
    if (values.length === 0) return inputItemsOf(scope).at(index);
    throw new NodeError(`$input.${method}() takes no arguments.`, {
      description: `For another node's items, use $('Node').${method}().`,
    });
  };
}

export const READERS: Record<ReaderName, Reader> = {
  $json: json,
  $fromAI: ({ variables }, key, _description, _type, fallback) => {
    const given = variables?.$fromAI;
    return (isObject(given) ? getOwn(given, String(key).trim()) : undefined) ?? fallback;
  },
  $data: json,
  $binary: ({ scope, itemIndex }) => inputItemAt(scope, itemIndex).binary ?? {},
  $thisItem: item,
  $itemIndex: itemIndex,
  $thisItemIndex: itemIndex,
  $position: itemIndex,
  $runIndex: runIndex,
  $thisRunIndex: runIndex,
  $prevNode: ({ scope }) => {
    const source = sourceOf(scope);
    return source ? { name: source.node, outputIndex: source.output, runIndex: source.run } : {};
  },
  $rawParameter: ({ scope }) => scope.node.parameters,
  $nodeId: ({ scope }) => scope.node.id,
  $nodeVersion: ({ scope }) => scope.node.version,
  $workflow: ({ scope }) => {
    const { active, id, name } = scope.execution.workflow;
    return { active, id, name };
  },
  $workflowId: ({ scope }) => scope.execution.workflow.id,
  $executionId: executionId,
  $resumeWebhookUrl: resumeUrl,
  $mode: ({ scope }) => scope.execution.mode,
  $subflow: ({ scope }) => {
    const { parent } = scope.execution;
    if (!parent) return undefined;
    const input = scope.triggerItems()[0]?.json ?? {};
    return { parentExecutionId: parent.executionId, parentWorkflowId: parent.workflowId, depth: parent.depth, input };
  },
  $timestamp: ({ scope }) => scope.now(),
  $vars: ({ scope }) => scope.execution.vars,
  $env: ({ scope }) => scope.execution.env,

  '$execution.id': executionId,
  '$execution.mode': ({ scope }) => (scope.execution.mode === 'manual' ? 'test' : 'production'),
  '$execution.resumeUrl': resumeUrl,
  '$execution.resumeFormUrl': ({ scope }) => scope.execution.resumeFormUrl,
  '$execution.taskUrl': ({ scope, itemIndex }, node, index) =>
    linkTo(scope, 'task', knownNode(scope, node), [Number(index ?? itemIndex)]).url,
  '$execution.approvalUrl': ({ scope }, node) => linkTo(scope, 'approval', knownNode(scope, node), []).url,

  '$input.item': item,
  '$input.all': ({ scope }) => inputItemsOf(scope),
  '$input.first': inputEnd('first', 0),
  '$input.last': inputEnd('last', -1),
  '$input.params': (context) => parameters(context, sourceOf(context.scope)?.node ?? context.scope.node.name),
  '$input.context': (context) => nodeContext(context, sourceOf(context.scope)?.node ?? context.scope.node.name),

  '$.item': paired,
  '$.pairedItem': paired,
  '$.itemMatching': ({ scope }, node, index) => {
    if (index === undefined) throw new NodeError('itemMatching() needs the index of an input item.');
    return pairedItem(scope, node, index);
  },
  '$.all': ({ scope }, node, output, run) => itemsOfNode(scope, node, output, run),
  '$.first': ({ scope }, node, output, run) => itemsOfNode(scope, node, output, run)[0],
  '$.last': ({ scope }, node, output, run) => itemsOfNode(scope, node, output, run).at(-1),
  '$.isExecuted': ({ scope }, node) => scope.runCountOf(knownNode(scope, node)) > 0,
  '$.params': parameters,
  '$.context': nodeContext,

  '$node.json': nodeJson,
  '$node.data': nodeJson,
  '$node.binary': (context, node) => itemOfNode(context, node).binary ?? {},
  '$node.parameter': parameters,
  '$node.context': nodeContext,
  '$node.runIndex': ({ scope }, node) => scope.runCountOf(knownNode(scope, node)) - 1,

  $items: ({ scope }, node, output, run) =>
    node === undefined ? inputItemsOf(scope) : itemsOfNode(scope, node, output || 0, run),
  reference: (context, name) => resolveReference(context, String(name)),
};
