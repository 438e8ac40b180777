import type { Json, JsonObject } from '../../../../workflow/json.ts';
import { asObject } from '../../../../workflow/json.ts';
import { getPath } from '../../../../workflow/paths.ts';
import type { Refusal, SavedNode } from '../../../definition.ts';
import { defineApp } from '../../executor/index.ts';
import { asObjects } from '../../values.ts';
import { read } from './read.ts';
import { append, appendOrUpdate, update } from './rows.ts';
import { sheetsApi } from './sheet.ts';
import { clear, createDocument, createSheet, deleteDocument, deleteLines, removeSheet } from './structure.ts';

export const googleSheets = defineApp({
  type: 'n8n-nodes-base.googleSheets',
  versions: [3, 4, 4.1, 4.2, 4.3, 4.4, 4.5, 4.6, 4.7],
  summary: 'Reads and writes the rows of a spreadsheet.',
  api: sheetsApi,
  upgrade,
  refuse: refuseComputedColumns,
  resources: {
    sheet: {
      read,
      append,
      update,
      appendOrUpdate,
      clear,
      delete: deleteLines,
      create: createSheet,
      remove: removeSheet,
    },
    spreadsheet: { create: createDocument, deleteSpreadsheet: deleteDocument },
  },
});

function upgrade({ parameters, version }: SavedNode): JsonObject {
  const { resource = 'sheet', operation = 'read' } = parameters;
  const { returnAllMatches, returnFirstMatch, ...options } = asObject(parameters.options);
  if (resource === 'sheet' && operation === 'read') {
    const first = version < 4.5 ? returnAllMatches !== 'returnAllMatches' : (returnFirstMatch ?? false);
    return {
      ...(version < 4.3 && { combineFilters: 'OR' }),
      ...parameters,
      filtersUI: {
        values: asObjects(asObject(parameters.filtersUI).values).map((filter) => ({ lookupValue: '', ...filter })),
      },
      options: { ...options, returnFirstMatch: first },
    };
  }
  if (operation === 'clear' || operation === 'delete') {
    const byColumn = parameters.clear === 'specificColumns' || parameters.toDelete === 'columns';
    return { startIndex: byColumn ? 'A' : operation === 'clear' ? 1 : 2, range: 'A:F', ...parameters };
  }
  if (version >= 4.1 || !['append', 'update', 'appendOrUpdate'].includes(String(operation))) return parameters;
  return { ...(version < 4 ? withColumns(parameters) : parameters), options: { cellFormat: 'RAW', ...options } };
}

/** Version 3 lists its values in place of the resource mapper. */
function withColumns(parameters: JsonObject): JsonObject {
  const { dataMode = 'defineBelow', columnToMatchOn, valueToMatchOn = '', fieldsUi, ...kept } = parameters;
  const listed = getPath(fieldsUi, 'fieldValues') ?? getPath(fieldsUi, 'values');
  const nameOf = (name: Json | undefined): string => String(name ?? '').replace(/^=(?!.*\{\{)/s, '');
  const values = (Array.isArray(listed) ? listed : []).map((field) => {
    const { fieldId, column = fieldId, columnName, fieldValue = '' } = asObject(field);
    return [nameOf(column === 'newColumn' ? columnName : column), fieldValue];
  });
  const keys = columnToMatchOn ? [nameOf(columnToMatchOn)] : [];
  const value = Object.fromEntries([...values, ...keys.map((key) => [key, valueToMatchOn])]);
  return {
    ...kept,
    columns: { mappingMode: dataMode, value: dataMode === 'defineBelow' ? value : null, matchingColumns: keys },
  };
}

function refuseComputedColumns({ parameters, version }: SavedNode): Refusal[] {
  const names = Object.keys(getPath(parameters, 'columns.value') ?? {});
  if (version >= 4 || !names.some((name) => name.startsWith('='))) return [];
  const message = "a column's name cannot be an expression here. Name the field in a Set node, and map automatically.";
  return [{ field: 'fieldsUi', message }];
}
