import { NodeError } from '../../../workflow/errors.ts';
import { asObject, getOwn, type JsonObject } from '../../../workflow/json.ts';
import { flag, options, text } from '../../fields.ts';
import { definePoller } from '../../polling/trigger.ts';
import { pollWindow, type Window } from '../../polling/window.ts';
import { authenticationOf, createCaller, credentialsOf, path } from '../executor/index.ts';
import { names } from '../values.ts';
import { airtableApi, baseField, tableField } from './api.ts';
import { downloadAttachmentFields } from './read.ts';

export const airtableTrigger = definePoller({
  type: 'n8n-nodes-base.airtableTrigger',
  versions: [1],
  title: 'Airtable Trigger',
  summary: 'Starts the workflow with the records that were created or changed.',
  parameters: {
    ...authenticationOf(airtableApi),
    baseId: baseField,
    tableId: tableField,
    triggerField: text().describe('A field of the type "Created time" or "Last modified time".'),
    downloadAttachments: flag().default(false),
    downloadFieldNames: names()
      .default([])
      .meta({ show: { downloadAttachments: [true] } }),
    additionalFields: options({ fields: names().default([]), formula: text().default(''), viewId: text().default('') }),
  },
  upgrade: ({ parameters }) => ({ authentication: 'airtableApi', ...parameters }),
  credentials: ({ parameters }) => credentialsOf(airtableApi, parameters),
  watched: ({ baseId, tableId, triggerField }) => [baseId, tableId, triggerField],
  async poll(context, state: Window | undefined) {
    const { baseId, tableId, triggerField, downloadAttachments, downloadFieldNames, additionalFields } =
      context.parameters;
    const { fields, formula, viewId } = additionalFields;
    if (/[{}]/.test(triggerField))
      throw new NodeError('A formula cannot name a field that has braces. Rename it.', { field: 'triggerField' });
    const caller = await createCaller(airtableApi, context);
    const stampOf = (record: JsonObject): string => String(getOwn(asObject(record.fields), triggerField));
    return pollWindow(context, state, {
      list(from) {
        // Airtable's times are whole seconds.
        const recent = `IS_AFTER({${triggerField}}, DATETIME_PARSE("${new Date(from - 1000).toISOString()}"))`;
        const json = {
          filterByFormula: formula.trim() ? `AND(${recent}, ${formula})` : recent,
          sort: [{ field: triggerField, direction: 'asc' }],
          view: viewId || undefined,
          fields: fields.length > 0 ? [...new Set([...fields, triggerField])] : undefined,
        };
        return caller.list({ method: 'POST', path: path`/${baseId}/${tableId}/listRecords`, json }, { at: 'records' });
      },
      identify: (record) => [record.id, stampOf(record)],
      async read(json) {
        const binary = await downloadAttachmentFields(
          caller.download,
          json,
          downloadAttachments ? downloadFieldNames : [],
        );
        return {
          item: { json, ...(binary && { binary }) },
          time: Date.parse(stampOf(json)),
        };
      },
    });
  },
});
