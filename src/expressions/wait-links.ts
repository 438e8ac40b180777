import type { LinkKind } from '../workflow/callback-urls.ts';
import type { Scope } from './scope.ts';

/**
 * The link to a wait in the coming or current run of `node`, so an earlier node can know it.
 * `indexes` tell the waits of one run apart.
 */
export function linkTo(scope: Scope, kind: LinkKind, node: string, indexes: number[]): { waitId: string; url: string } {
  const waitId = waitIdOf(scope, node, indexes);
  return { waitId, url: scope.execution.linkTo?.(kind, waitId) ?? '' };
}

export function waitIdOf(scope: Scope, node: string, indexes: number[] = []): string {
  return [scope.nodeNames.indexOf(node), scope.runCountOf(node), ...indexes].join('-');
}

export function nodeAt(waitId: string, nodeNames: readonly string[]): string | undefined {
  return nodeNames[Number.parseInt(waitId, 10)];
}
