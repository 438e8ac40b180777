// The answers that n8n's API has too, and shared parts. Answers that only Weir has are declared with their routes.
import { z } from 'zod';
import type { ResultData } from '../engine/results/run-data.ts';
import { definitionSchema } from '../workflow/definition.ts';
import { type ExecutionMode, STATUSES } from '../workflow/execution.ts';
import type { JsonObject } from '../workflow/json.ts';

const times = { createdAt: z.string(), updatedAt: z.string() };
const graph = definitionSchema.pick({ nodes: true, connections: true, settings: true }).shape;
export const anyObject = <T = JsonObject>(): z.ZodType<T> => z.looseObject({}) as unknown as z.ZodType<T>;

export const errorAnswer = z.object({
  message: z.string(),
  code: z.string().describe('For programs. It stays the same between releases.'),
  details: z.unknown().optional(),
});

/** ISO 8601, or null for what has not happened. */
export const timeOrNull = z.string().nullable();

export const tagAnswer = z.object({ id: z.string(), name: z.string(), ...times });

export const variableAnswer = z.object({ id: z.string(), key: z.string(), value: z.string(), type: z.string() });

export const credentialAnswer = z.object({
  id: z.string(),
  name: z.string(),
  type: z.string(),
  ...times,
  isGlobal: z.boolean(),
  isManaged: z.boolean(),
  isResolvable: z.boolean(),
});

export const versionAnswer = z.object({
  versionId: z.string(),
  workflowId: z.string(),
  name: z.null(),
  description: z.null(),
  versionCounter: z.int(),
  ...times,
  ...z.object(graph).partial().shape,
});

export const problemAnswer = z.object({
  severity: z.enum(['error', 'warning']),
  message: z.string(),
  node: z.string().optional(),
  field: z.string().optional(),
});

export const workflowAnswer = definitionSchema.extend({
  id: z.string(),
  ...times,
  active: z.boolean(),
  paused: z.boolean(),
  isArchived: z.boolean(),
  versionId: z.string().describe("The draft's."),
  versionCounter: z.int(),
  activeVersionId: z.string().nullable(),
  activeVersion: versionAnswer.nullable(),
  tags: z.array(tagAnswer),
  staticData: anyObject().nullish(),
  warnings: z
    .array(z.object({ message: z.string(), node: z.string().optional(), field: z.string().optional() }))
    .optional(),
});

export const executionAnswer = z.object({
  id: z.string(),
  finished: z.boolean(),
  mode: z.string() as z.ZodType<ExecutionMode>,
  retryOf: z.string().nullable(),
  retrySuccessId: z.string().nullable(),
  status: z.enum(STATUSES),
  createdAt: z.string().nullable(),
  startedAt: z.string().nullable(),
  stoppedAt: z.string().nullable(),
  workflowId: z.string(),
  workflowVersionId: z.string(),
  waitTill: z.string().nullable(),
  hold: z
    .looseObject({ since: z.string().nullable(), until: z.string().nullable() })
    .optional()
    .describe('Why it is not running.'),
  error: z.object({ message: z.string(), description: z.string().optional(), node: z.string().optional() }).optional(),
  deliveryId: z.string().optional(),
  parentExecutionId: z.string().optional(),
  retriedAs: z.string().optional(),
  metadata: anyObject().optional(),
  data: z
    .object({ resultData: anyObject<Omit<ResultData, 'error'> & { error?: { message: string } }>() })
    .optional()
    .describe('With includeData.'),
  customData: z.record(z.string(), z.string()).optional(),
  workflowData: z.looseObject({ id: z.string(), name: z.string(), ...graph }).optional(),
});

export type CredentialAnswer = z.infer<typeof credentialAnswer>;
export type ExecutionAnswer = z.infer<typeof executionAnswer>;
export type TagAnswer = z.infer<typeof tagAnswer>;
export type VariableAnswer = z.infer<typeof variableAnswer>;
export type VersionAnswer = z.infer<typeof versionAnswer>;
export type WorkflowAnswer = z.infer<typeof workflowAnswer>;
