import type { Scope } from '../../expressions/scope.ts';
import { writeJson } from '../../formats/exact-json.ts';
import type { Reply } from '../../workflow/items.ts';
import { getPath } from '../../workflow/paths.ts';
import type { BaseContext } from '../definition.ts';
import { replyWith } from './reply.ts';

export function hasStreamingTrigger(scope: Scope): boolean {
  return scope.nodeNames.some((name) => {
    const parameters = scope.parametersOf(name);
    return (parameters?.responseMode ?? getPath(parameters, 'options.responseMode')) === 'streaming';
  });
}

/** Streams one value piece by piece, if the workflow has a trigger that streams. */
export function streamFor(
  { scope, stream }: Pick<BaseContext<unknown>, 'scope' | 'stream'>,
  itemIndex: number,
): { write(text: string): void; end(): void } | undefined {
  if (!hasStreamingTrigger(scope)) return undefined;
  let hasBegun = false;
  return {
    write(content) {
      stream((hasBegun ? '' : lineOf('begin', scope, itemIndex)) + lineOf('item', scope, itemIndex, content));
      hasBegun = true;
    },
    end() {
      if (hasBegun) stream(lineOf('end', scope, itemIndex));
    },
  };
}

/** n8n's format for a streamed answer: a line of JSON that begins each value, one that holds it and one that ends it. */
export function streamedReply(values: unknown[], scope: Scope): Reply {
  const lines = values.flatMap((value, itemIndex) => {
    const content = typeof value === 'string' ? value : (writeJson(value) ?? '');
    return [
      lineOf('begin', scope, itemIndex),
      lineOf('item', scope, itemIndex, content),
      lineOf('end', scope, itemIndex),
    ];
  });
  return replyWith(lines.join(''), { status: 200, headers: { entries: [] } }, 'application/json');
}

export function isStreamed({ body }: Reply): boolean {
  return typeof body === 'string' && body.startsWith('{"type":"begin"');
}

function lineOf(type: 'begin' | 'item' | 'end', scope: Scope, itemIndex: number, content?: string): string {
  const { node, runIndex } = scope;
  const metadata = { nodeId: node.id, nodeName: node.name, itemIndex, runIndex, timestamp: scope.now() };
  return `${JSON.stringify({ type, content, metadata })}\n`;
}
