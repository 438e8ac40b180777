// Writes docs/nodes.md from the schemas of the built-in nodes.

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { z } from 'zod';
import { BUILT_IN_GROUPS } from '../src/nodes/catalog.ts';
import type { NodeDefinition } from '../src/nodes/definition.ts';
import { formSchemaOf } from '../src/nodes/form-schema.ts';
import { isObject } from '../src/workflow/json.ts';

type Schema = z.core.JSONSchema.JSONSchema & Pick<z.GlobalMeta, 'show'>;

export const NODE_REFERENCE = join(import.meta.dirname, '../docs/nodes.md');

const INTRODUCTION = `# Node reference

\`npm run docs:nodes\` generates this page from the nodes' schemas. Parameters have the names that they have in n8n's
workflow JSON, as of each node's newest version; older versions are converted when they run. A value may be an
expression unless the node reads it as code. An app's operations are headed by their \`resource\` and \`operation\`, and
the first of each is the default.`;

export async function nodeReference(): Promise<string> {
  const groups = await Promise.all(
    Object.entries(BUILT_IN_GROUPS).map(async ([name, load]) => ({
      name,
      nodes: (await load()).nodes.toSorted((a, b) => a.title.localeCompare(b.title, 'en')),
    })),
  );
  const filled = groups.filter(({ nodes }) => nodes.length > 0);
  const index = filled.map(({ name, nodes }) => `- **${name}:** ${[...new Set(nodes.map(linkTo))].join(', ')}`);
  const sections = filled.flatMap(({ name, nodes }) => [`## ${name}`, ...nodes.map(describeNode)]);
  return `${[INTRODUCTION, index.join('\n'), ...sections].join('\n\n')}\n`;
}

function linkTo({ title }: NodeDefinition): string {
  const anchor = title.toLowerCase().replace(/[^\w -]/g, '');
  return `[${title}](#${anchor.replaceAll(' ', '-')})`;
}

function describeNode({ title, summary, type, versions, parameters }: NodeDefinition): string {
  const schema = formSchemaOf(parameters);
  const facts = `\`${type}\`, version${versions.length > 1 ? 's' : ''} ${versions.join(', ')}.`;
  return [`### ${title}`, `${summary} ${facts}`, ...tablesOf(schema)].join('\n\n');
}

/** An app has a table for each operation, after one of the parameters that they all have. */
function tablesOf(schema: Schema): string[] {
  const operations = variantsOf(schema).flatMap(variantsOf);
  const nameOf = ({ properties = {} }: Schema): unknown[] =>
    [properties.resource, properties.operation].map((choice) => isSchema(choice) && choice.const);
  if (operations.length === 0 || !operations.flatMap(nameOf).every(Boolean)) return tableOf(rowsOf(schema, ''));
  const rows = operations.map(({ properties: { resource, operation, ...properties } = {} }) =>
    rowsOf({ properties }, ''),
  );
  const shared = rows.reduce((common, own) => common.filter((row) => own.includes(row)));
  return [
    ...tableOf(shared),
    ...operations.flatMap((operation, index) => [
      `**${nameOf(operation).join(': ')}.** ${operation.description}`,
      ...tableOf(rows[index]?.filter((row) => !shared.includes(row)) ?? []),
    ]),
  ];
}

function tableOf(rows: string[]): string[] {
  return rows.length > 0
    ? [['| Parameter | Type | Default | Notes |', '|---|---|---|---|', ...new Set(rows)].join('\n')]
    : [];
}

function rowsOf(schema: Schema, path: string): string[] {
  if (isSchema(schema.items)) return rowsOf(schema.items, `${path}[]`);
  const own = Object.entries(schema.properties ?? {}).flatMap(([key, field]) => {
    if (!isSchema(field)) return [];
    const name = path ? `${path}.${key}` : key;
    const inner = rowsOf(field, name);
    return inner.length > 0 && notesOf(field) === '' ? inner : [rowOf(name, field), ...inner];
  });
  return [...own, ...variantsOf(schema).flatMap((variant) => rowsOf(variant, path))];
}

function rowOf(name: string, field: Schema): string {
  const fallback = field.default === undefined ? '' : JSON.stringify(field.default);
  const shown = ['', '""', '{}', '[]'].includes(fallback) ? '' : `\`${fallback}\``;
  const cells = [`\`${name}\``, typeOf(field), shown, notesOf(field)];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|').replaceAll('\n', ' ')).join(' | ')} |`;
}

function typeOf(field: Schema): string {
  const choices = field.enum ?? (field.const === undefined ? undefined : [field.const]);
  if (choices) return choices.map((choice) => `\`${choice === '' ? '""' : choice}\``).join(', ');
  const variants = variantsOf(field);
  if (variants.length > 0) return [...new Set(variants.map(typeOf))].join(' or ');
  if (field.type === 'array')
    return isSchema(field.items) && field.items.enum ? `list of ${typeOf(field.items)}` : 'list';
  return [field.type ?? 'any'].flat().join(' or ');
}

function notesOf({ description, deprecated, show = {} }: Schema): string {
  const conditions = Object.entries(show).map(
    ([name, values]) => `\`${name}\` is ${values.map((value) => `\`${value}\``).join(' or ')}`,
  );
  const when = conditions.length > 0 && `When ${conditions.join(' and ')}.`;
  return [when, description, deprecated && 'Accepted, and has no effect.'].filter(Boolean).join(' ');
}

function variantsOf({ anyOf = [], oneOf = [], allOf = [] }: Schema): Schema[] {
  return [...anyOf, ...oneOf, ...allOf];
}

function isSchema(value: unknown): value is Schema {
  return isObject(value);
}

if (import.meta.main) await writeFile(NODE_REFERENCE, await nodeReference());
