import { APPS } from './apps/index.ts';
import type { Catalog, NodeDefinition, NodeLoaders } from './definition.ts';
import { POLLING_TRIGGERS } from './polling/index.ts';

export interface NodeGroup {
  /** With a type, the group may leave out the nodes of other types. */
  (type?: string): Promise<{ nodes: readonly NodeDefinition[] }>;
  /**
   * Says without loading whether the group has a type. A group with `serves` loads only for its own types, and groups
   * without `serves` do not load for those types.
   */
  serves?(type: string): boolean;
}

/** A group whose nodes load one by one. */
export function byType(loaders: NodeLoaders): NodeGroup {
  const load: NodeGroup = async (type) => {
    const wanted = Object.entries(loaders).filter(([served]) => type === undefined || served === type);
    return { nodes: (await Promise.all(wanted.map(([, loader]) => loader()))).flat() };
  };
  return Object.assign(load, { serves: (type: string) => Object.hasOwn(loaders, type) });
}

const AI_TYPE = /^@n8n\/n8n-nodes-langchain\.|^n8n-nodes-base\.openAi$|^weir\.lmChat/;

// Building schemas costs start-up time, so a group loads only when the groups before it lack a node.
export const BUILT_IN_GROUPS: Record<string, NodeGroup> = {
  Webhooks: () => import('./webhook/index.ts'),
  Flow: () => import('./flow/index.ts'),
  Transform: () => import('./transform/index.ts'),
  Code: () => import('./code/index.ts'),
  HTTP: () => import('./http/index.ts'),
  'Waiting and forms': () => import('./waiting/index.ts'),
  Formats: () => import('./formats/index.ts'),
  Triggers: () => import('./triggers/index.ts'),
  Apps: byType(APPS),
  AI: Object.assign(() => import('./ai/index.ts'), { serves: (type: string) => AI_TYPE.test(type) }),
  Polling: byType(POLLING_TRIGGERS),
};

export function createCatalog(groups: readonly NodeGroup[]): Catalog {
  const listed: Catalog['find'] = async (type, version) => {
    const owners = groups.filter(({ serves }) => serves?.(type));
    for (const load of owners.length > 0 ? owners : groups.filter(({ serves }) => !serves)) {
      const found = (await load(type)).nodes.find((node) => node.type === type && node.versions.includes(version));
      if (found) return found;
    }
    return undefined;
  };
  return {
    async find(type, version) {
      const found = await listed(type, version);
      // Any node can be an agent's tool, under its type plus the suffix `Tool`.
      const base = !found && type.endsWith('Tool') && (await listed(type.slice(0, -'Tool'.length), version));
      if (!base) return found;
      const { asTool, canBeTool } = await import('./ai/tools/node-tool.ts');
      return canBeTool(base) ? asTool(base) : undefined;
    },
    async all() {
      return (await Promise.all(groups.map((load) => load()))).flatMap(({ nodes }) => nodes);
    },
  };
}

const ownNodes: NodeDefinition[] = [];

export const catalog: Catalog = createCatalog([async () => ({ nodes: ownNodes }), ...Object.values(BUILT_IN_GROUPS)]);

/** Adds a project's own nodes. A node with the type and version of a built-in node overrides it. */
export function registerNodes(...nodes: NodeDefinition[]): void {
  ownNodes.push(...nodes);
}
