import { z } from 'zod';
import { NodeError } from '../../../../workflow/errors.ts';
import { getOwn } from '../../../../workflow/json.ts';
import { flag, options, text } from '../../../fields.ts';
import { fileOf } from '../../../files.ts';
import { type ApiRequest, operation, type ParametersOf } from '../../executor/index.ts';
import { named } from '../../named-file.ts';
import { only } from '../../values.ts';
import { fileId } from '../api.ts';
import { upload } from '../upload.ts';
import { ALL_DRIVES, FILES, fieldsOf, filePath, pairs, parentOf, parents, placeFields, returnedFields } from './api.ts';

const OWN_TYPE = 'application/vnd.google-apps.';
const OFFICE_TYPE = 'application/vnd.openxmlformats-officedocument.';

const conversion = z.object({
  docsToFormat: text().default('text/html'),
  sheetsToFormat: text().default('text/csv'),
  slidesToFormat: text().default(`${OFFICE_TYPE}presentationml.presentation`),
  drawingsToFormat: text().default('image/jpeg'),
});

/** The export formats of Google's own files when the node has no conversion option. */
const WITHOUT_CONVERSION = {
  docsToFormat: `${OFFICE_TYPE}wordprocessingml.document`,
  sheetsToFormat: `${OFFICE_TYPE}spreadsheetml.sheet`,
};

const contentOptions = {
  propertiesUi: pairs('propertyValues'),
  appPropertiesUi: pairs('appPropertyValues'),
  keepRevisionForever: flag().optional(),
  ocrLanguage: text().optional(),
  useContentAsIndexableText: flag().optional(),
};

const creating = {
  name: text().default(''),
  ...placeFields,
  parents,
};
const simplifyOutput = flag().optional().describe('Unless it is true, the answer has every field of the file.');
const inputDataFieldName = text().default('data');

export const download = operation({
  summary: "Adds a file to the item. Google's own documents are converted.",
  parameters: {
    fileId: fileId(),
    options: options({
      binaryPropertyName: text().default('data'),
      fileName: text().default(''),
      googleFileConversion: z.object({ conversion: conversion.prefault(WITHOUT_CONVERSION) }).prefault({}),
    }),
  },
  async call({ parameters: { fileId, options }, item, call, download }) {
    const path = filePath(fileId);
    const { name = fileId, mimeType = '' } = await call<{ name?: string; mimeType?: string }>({
      path,
      query: { ...ALL_DRIVES, fields: 'name,mimeType' },
    });
    const exported = exportTypeOf(name, mimeType, options.googleFileConversion.conversion);
    const stored = await download(
      exported
        ? { path: `${path}/export`, query: { mimeType: exported } }
        : { path, query: { ...ALL_DRIVES, alt: 'media' } },
    );
    const fileName = options.fileName || name;
    // In Drive a slash is part of the file name, not a folder separator.
    const file = {
      ...named(stored, { fileName: fileName.replaceAll('/', '_'), mimeType: exported ?? mimeType }),
      fileName,
    };
    return { json: item.json, binary: { ...item.binary, [options.binaryPropertyName || 'data']: file } };
  },
});

export const uploadFile = operation({
  summary: "Uploads the item's file.",
  parameters: { inputDataFieldName, ...creating, options: options({ ...contentOptions, simplifyOutput }) },
  async call(context) {
    const given = context.parameters;
    const file = fileOf(context.item, given.inputDataFieldName);
    return { json: await upload(context, creation(given, { name: given.name || file.fileName }), { file }) };
  },
});

export const createFromText = operation({
  summary: 'Creates a text file, or a Google document.',
  parameters: {
    content: text().default('').meta({ editor: 'multiline' }),
    ...creating,
    options: options({ ...contentOptions, simplifyOutput, convertToGoogleDocument: flag().default(false) }),
  },
  async call(context) {
    const given = context.parameters;
    const mimeType = given.options.convertToGoogleDocument ? `${OWN_TYPE}document` : undefined;
    const file = await upload(context, creation(given, { name: given.name || 'Untitled', mimeType }), {
      raw: given.content,
    });
    return { json: context.version < 3 ? file : only(file, ['id']) };
  },
});

export const update = operation({
  summary: "Changes a file's name, properties or content.",
  parameters: {
    fileId: fileId(),
    newUpdatedFileName: text().default(''),
    changeFileContent: flag().default(false),
    inputDataFieldName: inputDataFieldName.meta({ show: { changeFileContent: [true] } }),
    options: options({
      ...contentOptions,
      trashed: flag().optional(),
      parentId: text().optional().describe('A folder to add the file to.'),
      fields: returnedFields(),
    }),
  },
  async call(context) {
    const { fileId, newUpdatedFileName, changeFileContent, inputDataFieldName, options } = context.parameters;
    const { query, json } = settingsOf(options);
    const request = {
      method: 'PATCH',
      path: filePath(fileId),
      query: { ...query, fields: fieldsOf(options.fields), addParents: options.parentId || undefined },
      json: { ...json, name: newUpdatedFileName || undefined, trashed: options.trashed },
    };
    if (!changeFileContent) return { json: await context.call(request) };
    return { json: await upload(context, request, { file: fileOf(context.item, inputDataFieldName) }) };
  },
});

function settingsOf(options: ParametersOf<typeof contentOptions>): { query: object; json: object } {
  const { keepRevisionForever, ocrLanguage, useContentAsIndexableText } = options;
  return {
    query: { ...ALL_DRIVES, keepRevisionForever, useContentAsIndexableText, ocrLanguage: ocrLanguage || undefined },
    json: { properties: options.propertiesUi, appProperties: options.appPropertiesUi },
  };
}

function creation(
  given: ParametersOf<typeof creating> & {
    options: ParametersOf<typeof contentOptions> & { simplifyOutput?: boolean };
  },
  own: object,
): ApiRequest {
  const { query, json } = settingsOf(given.options);
  return {
    method: 'POST',
    path: FILES,
    query: { ...query, fields: given.options.simplifyOutput ? undefined : '*' },
    json: { ...json, ...own, parents: given.parents.length > 0 ? given.parents : [parentOf(given)] },
  };
}

function exportTypeOf(name: string, mimeType: string, formats: z.output<typeof conversion>): string | undefined {
  if (!mimeType.startsWith(OWN_TYPE)) return undefined;
  const kind = mimeType.slice(OWN_TYPE.length);
  const {
    docsToFormat: document,
    sheetsToFormat: spreadsheet,
    slidesToFormat: presentation,
    drawingsToFormat: drawing,
  } = formats;
  const type = getOwn({ document, spreadsheet, presentation, drawing }, kind);
  if (type) return type;
  throw new NodeError(`"${name}" is a ${kind}, which has no content to download.`, { field: 'fileId' });
}
