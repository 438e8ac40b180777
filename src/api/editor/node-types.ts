import { z } from 'zod';
import { settingsSchema } from '../../engine/checking/check.ts';
import { BUILT_IN_GROUPS, catalog } from '../../nodes/catalog.ts';
import type { NodeDefinition } from '../../nodes/definition.ts';
import { describeNode, type NodeType } from '../../nodes/describe.ts';
import { formSchemaOf } from '../../nodes/form-schema.ts';
import { nodeSchema } from '../../workflow/definition.ts';
import { notFound } from '../errors.ts';
import { route } from '../route.ts';

const saving = z.enum(['all', 'none']).default('all');
const { flow, retry, responseTimeoutSeconds, executionOrder, executionTimeout, timezone } = settingsSchema.shape;

const settingsForm = z.object({
  flow: flow.meta({ title: 'Flow control' }),
  retry: retry.meta({ title: 'Automatic retries' }),
  errorWorkflow: z.string().optional().describe('Runs when an execution fails.'),
  executionTimeout: executionTimeout.describe('Seconds until an execution is canceled.'),
  responseTimeoutSeconds: responseTimeoutSeconds.describe('How long a sender waits before it gets 202.'),
  timezone: timezone.describe('Such as Europe/Berlin.'),
  executionOrder: executionOrder.describe('With v1, each branch ends before the next begins.'),
  saveDataSuccessExecution: saving.meta({ title: 'Keep successful executions' }),
  saveDataErrorExecution: saving.meta({ title: 'Keep failed executions' }),
  saveManualExecutions: z.boolean().default(true).meta({ title: 'Keep manual executions' }),
  callerPolicy: z.enum(['any', 'none', 'workflowsFromAList']).default('any').meta({ title: 'May be called by' }),
  callerIds: z
    .string()
    .optional()
    .meta({ show: { callerPolicy: ['workflowsFromAList'] }, description: 'Workflow ids, separated by commas.' }),
});

/** What a node has beside its own parameters when it is an agent's tool. */
const TOOL_FIELDS = {
  descriptionType: { enum: ['auto', 'manual'], description: 'With `auto`, the description is made from the node.' },
  toolDescription: {
    type: 'string',
    editor: 'multiline',
    description: 'Tells the model when to call the tool.',
    show: { descriptionType: [null, 'manual'] },
  },
};

export const nodeTypeRoutes = [
  route({
    method: 'GET',
    path: '/node-types',
    summary: 'List the types of node, each in its newest version',
    scope: 'workflow:read',
    handle: async () => ({ data: await listNodeTypes() }),
  }),
  route({
    method: 'GET',
    path: '/node-types/schema',
    summary: "Describe a node type's parameters as JSON Schema",
    scope: 'workflow:read',
    query: z.object({ type: z.string(), version: z.coerce.number() }),
    async handle({ query: { type, version } }) {
      const definition = await catalog.find(type, version);
      if (!definition) throw notFound('node type', `${type} ${version}`);
      const schema = formSchemaOf(definition.parameters);
      const isNodeAsTool = type.endsWith('Tool') && (await catalog.find(type.replace(/Tool$/, ''), version));
      if (!isNodeAsTool) return schema;
      return { ...schema, properties: { ...TOOL_FIELDS, ...(schema.properties as object | undefined) } };
    },
  }),
  route({
    method: 'POST',
    path: '/node-types/describe',
    summary:
      'Give the inputs, outputs, credential types and upgraded parameters of nodes; null for one that Weir lacks',
    scope: 'workflow:read',
    audited: false,
    body: z.object({ nodes: z.array(nodeSchema.pick({ type: true, typeVersion: true, parameters: true })) }),
    async handle({ body }) {
      const described = body.nodes.map(async ({ type, typeVersion: version = 1, parameters = {} }) => {
        const definition = await catalog.find(type, version);
        return definition ? describeNode(definition, { parameters, version }) : null;
      });
      return { data: await Promise.all(described) };
    },
  }),
  route({
    method: 'GET',
    path: '/workflow-settings/schema',
    summary: "Describe a workflow's settings as JSON Schema",
    scope: 'workflow:read',
    handle: () => formSchemaOf(settingsForm),
  }),
];

async function listNodeTypes(): Promise<NodeType[]> {
  const groups = new Map<string, string>();
  for (const [group, load] of Object.entries(BUILT_IN_GROUPS)) {
    for (const { type } of (await load()).nodes) groups.set(type, group);
  }
  const families = Map.groupBy(await catalog.all(), ({ type }) => type);
  const newest = [...families.values()].flatMap((family) =>
    family.toSorted((a, b) => newestOf(b) - newestOf(a)).slice(0, 1),
  );
  // Any node can be an agent's tool, but only nodes that act on the outside are worth offering as tools.
  const tools = await Promise.all(
    newest
      .filter((node) => node.actsOutside && !node.supply && !families.has(`${node.type}Tool`))
      .map((node) => catalog.find(`${node.type}Tool`, newestOf(node))),
  );
  return [
    ...newest.map((node) => present(node, groups.get(node.type) ?? 'Own nodes')),
    ...tools.flatMap((tool) => (tool ? [present(tool, 'Tools')] : [])),
  ];
}

function newestOf({ versions }: NodeDefinition): number {
  return Math.max(...versions);
}

function present(node: NodeDefinition, group: string): NodeType {
  const { type, title, summary, trigger, supply } = node;
  return { type, version: newestOf(node), title, summary, group, trigger: trigger?.kind, supplies: supply?.kind };
}
