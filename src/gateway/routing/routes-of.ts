import type { WorkflowDefinition } from '../../workflow/definition.ts';
import { triggerAddressOf } from './trigger-address.ts';

export interface RouteEntry {
  surface: string;
  shape: string;
  method: string;
  path: string;
  node: string;
}

/** The URLs that a workflow answers once it is published. Two nodes on one URL give two entries of one shape. */
export function routesOf(definition: WorkflowDefinition): RouteEntry[] {
  return definition.nodes.flatMap((node) => {
    const triggerAddress = !node.disabled && triggerAddressOf(node);
    if (!triggerAddress) return [];
    const { surface, address } = triggerAddress;
    return address.paths.flatMap((path) =>
      [...new Set(address.methods)].map((method) => ({ surface, shape: shapeOf(path), method, path, node: node.name })),
    );
  });
}

function shapeOf(path: string): string {
  return path.replace(/(^|\/):[^/]*/g, '$1:');
}

/** Routes with one key answer the same requests. */
export function routeKey({ method, surface, shape }: Pick<RouteEntry, 'method' | 'surface' | 'shape'>): string {
  return `${method} ${surface}/${shape}`;
}
