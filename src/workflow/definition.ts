import { z } from 'zod';
import { getOwn, isObject, type JsonObject } from './json.ts';

// These schemas are loose because a draft may hold anything and must export unchanged.
const jsonObject = z.custom<JsonObject>(isObject, 'expected an object');

export const nodeSchema = z.looseObject({
  id: z.string().optional(),
  name: z.string(),
  type: z.string(),
  typeVersion: z.number().optional(),
  position: z.array(z.number()).optional(),
  parameters: jsonObject.optional(),
  credentials: z
    .record(z.string(), z.union([z.string(), z.looseObject({ id: z.string().nullish(), name: z.string().optional() })]))
    .optional(),
  webhookId: z.string().optional(),
  disabled: z.boolean().optional(),
  executeOnce: z.boolean().optional(),
  alwaysOutputData: z.boolean().optional(),
  retryOnFail: z.boolean().optional(),
  maxTries: z.number().nullish(),
  waitBetweenTries: z.number().nullish(),
  continueOnFail: z.boolean().optional(),
  onError: z.enum(['stopWorkflow', 'continueRegularOutput', 'continueErrorOutput']).optional(),
});

const connectionSchema = z.looseObject({ node: z.string(), type: z.string().optional(), index: z.number().optional() });

export const definitionSchema = z.looseObject({
  name: z.string(),
  nodes: z.array(nodeSchema),
  /** By source node, then by kind of connection (`main`, `ai_tool`…), then by output. */
  connections: z.record(z.string(), z.record(z.string(), z.array(z.array(connectionSchema).nullable()))),
  settings: jsonObject.nullish(),
  pinData: jsonObject.nullish(),
});

export type WorkflowNode = z.infer<typeof nodeSchema>;

/** `continueOnFail` is the older form of `onError`. */
export function continuesOnError({ onError, continueOnFail }: WorkflowNode): boolean {
  return onError ? onError !== 'stopWorkflow' : continueOnFail === true;
}

/** A workflow as n8n exports it. */
export type WorkflowDefinition = z.infer<typeof definitionSchema>;

/** An `error` stops publishing; a `warning` fails only when it runs. */
export interface Problem {
  severity: 'error' | 'warning';
  message: string;
  node?: string;
  field?: string;
}

/** Old exports name a credential, and newer ones give its id too. */
export function credentialReferenceOf(node: WorkflowNode, type: string): { id?: string; name?: string } | undefined {
  const reference = getOwn(node.credentials ?? {}, type);
  if (!reference) return undefined;
  return typeof reference === 'string' ? { name: reference } : { id: reference.id ?? undefined, name: reference.name };
}
