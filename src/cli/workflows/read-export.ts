import { basename } from 'node:path';
import { definitionSchema, type WorkflowDefinition } from '../../workflow/definition.ts';
import { isObject, type Json, type JsonObject } from '../../workflow/json.ts';
import { tidyWorkflow } from '../../workflow/tidy.ts';
import { CommandError } from '../command-error.ts';
import { readJson, STANDARD_INPUT } from '../files.ts';

/** Where the API, a template or a bundle holds its workflows. */
const WRAPPERS = ['workflows', 'credentials', 'workflow', 'data', 'workflowData'];
const LISTED_FAULTS = 3;

export interface ExportedWorkflow {
  kind: 'workflow';
  file: string;
  /** With the fields of the instance that it came from, such as `id`, `active` and `tags`. */
  definition: WorkflowDefinition;
}

export interface ExportedCredential {
  kind: 'credential';
  file: string;
  id: string | undefined;
  name: string;
  type: string;
  /** Text, if it was exported without `--decrypted`. */
  data: JsonObject | string;
}

export interface Unreadable {
  kind: 'unreadable';
  file: string;
  name: string | null;
  message: string;
}

export type Exported = ExportedWorkflow | ExportedCredential | Unreadable;

/** Reads every entry of a file. One that cannot be read becomes an `unreadable` entry. */
export async function readExport(file: string): Promise<Exported[]> {
  try {
    const entries = entriesIn(await readJson(file), file);
    return entries.length > 0 ? entries : [unreadable(file, 'The file holds no workflow.')];
  } catch (error) {
    if (error instanceof CommandError) return [unreadable(file, error.message)];
    throw error;
  }
}

export function entriesIn(value: Json, file: string, name?: Json): Exported[] {
  if (Array.isArray(value)) {
    if (value.length > 0 && value.every(isNode)) return [workflowEntry({ nodes: value }, file)];
    const entries = value.map((element) => entriesIn(element, file));
    if (entries.every((found) => found.length === 0)) return [];
    return entries.flatMap((found, at) =>
      found.length > 0 ? found : [unreadable(file, `Entry ${at + 1} of the list is no workflow.`)],
    );
  }
  if (!isObject(value)) return [];
  if (isNode(value)) return [workflowEntry({ nodes: [value] }, file)];
  if (isCredential(value)) {
    const { name, type, data } = value;
    return [{ kind: 'credential', file, id: idIn(value.id), name, type, data }];
  }
  // A template has "nodes" too, which only lists the types in its "workflow".
  if ('nodes' in value && !isObject(value.workflow)) {
    return [workflowEntry({ ...value, name: value.name ?? name ?? null }, file)];
  }
  return WRAPPERS.flatMap((wrapper) => entriesIn(value[wrapper] ?? null, file, value.name ?? name));
}

/** Older releases number their workflows and credentials. */
export function idIn(value: unknown): string | undefined {
  return (typeof value === 'string' && value !== '') || typeof value === 'number' ? String(value) : undefined;
}

function workflowEntry(written: JsonObject, file: string): Exported {
  const fallbackName =
    (file !== STANDARD_INPUT &&
      basename(file)
        .replace(/\.\w+$/, '')
        .trim()) ||
    'Imported workflow';
  const workflow = tidyWorkflow(written, fallbackName);
  const { error } = definitionSchema.safeParse(workflow);
  // The schema's own result would reorder the fields.
  if (!error) return { kind: 'workflow', file, definition: workflow as WorkflowDefinition };
  const faults = error.issues
    .slice(0, LISTED_FAULTS)
    .map(({ path, message }) => `${path.join('.')}: ${message.replace(/^Invalid input: /, '')}.`);
  return unreadable(file, `It does not have the shape of a workflow. ${faults.join(' ')}`, String(workflow.name));
}

function isNode(value: Json): boolean {
  return isObject(value) && typeof value.type === 'string' && ('typeVersion' in value || 'parameters' in value);
}

function isCredential(value: JsonObject): value is JsonObject & Pick<ExportedCredential, 'name' | 'type' | 'data'> {
  const { name, type, data } = value;
  return typeof name === 'string' && typeof type === 'string' && (typeof data === 'string' || isObject(data));
}

function unreadable(file: string, message: string, name: string | null = null): Unreadable {
  return { kind: 'unreadable', file, name, message };
}
