import { asObject, getOwn, type Json, type JsonObject } from '../../../workflow/json.ts';
import type { SavedNode } from '../../definition.ts';
import { rowsIn } from '../saved.ts';
import { cutTemplate } from './json-template.ts';

const VALUE_DEFAULTS = { boolean: false, number: 0, string: '' };
const FIELD_DEFAULTS: JsonObject = { string: '', number: '', boolean: 'true', array: '', object: '={}' };

export function upgradeSet({ parameters, version }: SavedNode): JsonObject {
  if (version < 3) return fromValues(parameters);
  const upgraded = version < 3.3 ? fromFields(parameters) : parameters;
  return upgraded.jsonOutput === undefined ? upgraded : { ...upgraded, jsonOutput: cutTemplate(upgraded.jsonOutput) };
}

function fromValues({ values, keepOnlySet = false, options = {} }: JsonObject): JsonObject {
  const assignments = Object.entries(VALUE_DEFAULTS).flatMap(([type, value]) =>
    rowsIn(values, type).map((row) => ({ name: 'propertyName', value, ...row, type })),
  );
  return { assignments: { assignments }, includeOtherFields: negated(keepOnlySet), options: asObject(options) };
}

function fromFields({ fields, ...parameters }: JsonObject): JsonObject {
  const assignments = rowsIn(fields, 'values').map((row) => {
    const type = String(row.type ?? 'stringValue').replace(/Value$/, '');
    const value = row[`${type}Value`] ?? getOwn(FIELD_DEFAULTS, type) ?? '';
    return { name: row.name ?? '', type, value: type === 'object' ? cutTemplate(value) : value };
  });
  return { ...parameters, assignments: { assignments }, includeOtherFields: true };
}

function negated(saved: Json): Json {
  const expression = typeof saved === 'string' && /^=\{\{(.*)\}\}$/s.exec(saved);
  return expression ? `={{ !(${expression[1]}) }}` : !saved;
}
