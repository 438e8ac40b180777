// Old exports, templates and edited files deviate from the format. This normalises the unambiguous cases.
import { asObject, isObject, type Json, type JsonObject } from './json.ts';

const NAME_CHARACTERS = 255;
const NUMBER_FIELDS = ['typeVersion', 'maxTries', 'waitBetweenTries'];
const FLAG_FIELDS = ['disabled', 'executeOnce', 'alwaysOutputData', 'retryOnFail', 'continueOnFail'];

export function tidyWorkflow(workflow: JsonObject, fallbackName: string): JsonObject {
  const written = typeof workflow.name === 'string' || typeof workflow.name === 'number' ? String(workflow.name) : '';
  const nodes = unquoted(workflow.nodes ?? null);
  const tidied: JsonObject = {
    ...workflow,
    name: (written.trim() ? written : fallbackName).slice(0, NAME_CHARACTERS),
    nodes: Array.isArray(nodes) ? nodes.filter((node) => node !== null).map(tidyNode) : nodes,
    connections: mapValues(objectOrEmpty(workflow.connections), (kinds) =>
      mapValues(objectOrEmpty(kinds), tidyOutputs),
    ),
  };
  for (const field of ['settings', 'pinData', 'meta']) {
    if (workflow[field] != null) tidied[field] = objectOrEmpty(workflow[field]);
  }
  return tidied;
}

function tidyNode(node: Json, index: number): Json {
  if (!isObject(node)) return node;
  const tidied = Object.fromEntries(Object.entries(node).filter(([, value]) => value !== null));
  tidied.name = String(tidied.name ?? `Node ${index + 1}`);
  for (const [field, value] of Object.entries(tidied)) {
    if (NUMBER_FIELDS.includes(field)) tidied[field] = numeric(value);
    else if (FLAG_FIELDS.includes(field) && (value === 'true' || value === 'false')) tidied[field] = value === 'true';
    else if (field === 'id' || field === 'webhookId') tidied[field] = textual(value);
    else if (field === 'parameters') tidied[field] = objectOrEmpty(value);
    else if (field === 'credentials') tidied[field] = tidyCredentials(value);
    else if (field === 'position') tidied[field] = tidyPosition(value);
  }
  return tidied;
}

function tidyPosition(position: Json): Json {
  const coordinates = isObject(position) ? [position.x, position.y] : [position].flat();
  return coordinates.map((coordinate) => Number(coordinate) || 0);
}

/** Whoever shares a workflow often blanks these out. */
function tidyCredentials(credentials: Json): JsonObject {
  const entries = Object.entries(asObject(credentials)).flatMap(([type, given]): [string, Json][] => {
    if (!isObject(given)) return typeof given === 'string' ? [[type, given]] : [];
    const known = Object.entries(given).filter(([field, value]) => value !== null || field === 'id');
    return [[type, mapValues(Object.fromEntries(known), textual)]];
  });
  return Object.fromEntries(entries);
}

function tidyOutputs(outputs: Json): Json {
  if (!Array.isArray(outputs)) return outputs ?? [];
  return outputs.map((targets) =>
    Array.isArray(targets) ? targets.filter((target) => target !== null).map(tidyTarget) : targets,
  );
}

function tidyTarget(target: Json): Json {
  if (!isObject(target)) return target;
  const tidied = Object.fromEntries(Object.entries(target).filter(([, value]) => value !== null));
  return tidied.index === undefined ? tidied : { ...tidied, index: numeric(tidied.index) };
}

/** Some JSON writers give an empty object as `[]`. */
function objectOrEmpty(given: Json | undefined): Json {
  const value = unquoted(given ?? null);
  return value === null || value === '' || (Array.isArray(value) && value.length === 0) ? {} : value;
}

/** A row of n8n's database holds its JSON fields as text. */
function unquoted(value: Json): Json {
  try {
    return typeof value === 'string' ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}

function mapValues(value: Json, change: (value: Json) => Json): Json {
  return isObject(value) ? Object.fromEntries(Object.entries(value).map(([key, held]) => [key, change(held)])) : value;
}

function numeric(value: Json): Json {
  return typeof value === 'string' && /^\d+(\.\d+)?$/.test(value) ? Number(value) : value;
}

function textual(value: Json): Json {
  return typeof value === 'number' ? String(value) : value;
}
