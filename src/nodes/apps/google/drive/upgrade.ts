import { asObject, isObject, type JsonObject } from '../../../../workflow/json.ts';
import type { SavedNode } from '../../../definition.ts';
import { withFirstAuthentication } from '../api.ts';

const ID_AND_NAME = ['id', 'name'];

export function upgradeDrive(saved: SavedNode): JsonObject {
  if (saved.version >= 3) return withBinSearched(saved.parameters);
  const given = withFirstAuthentication(saved);
  const { resource = 'file', binaryPropertyName = 'data', fileId = '' } = given;
  const options = asObject(given.options);
  switch (`${resource}.${given.operation ?? (resource === 'file' ? 'upload' : 'create')}`) {
    case 'file.upload': {
      const content: JsonObject = given.binaryData
        ? { operation: 'upload', inputDataFieldName: binaryPropertyName }
        : { operation: 'createFromText', content: given.fileContent ?? '' };
      return { ...given, ...content, options: { ...options, simplifyOutput: !given.resolveData } };
    }
    case 'file.download':
      return { ...given, options: { ...withOldFormats(options), binaryPropertyName } };
    case 'file.update': {
      const { fileName = '', ...fields } = asObject(given.updateFields);
      return { ...given, newUpdatedFileName: fileName, options: { fields: ID_AND_NAME, ...options, ...fields } };
    }
    case 'file.copy':
    case 'folder.create': {
      const { name = given.name ?? '', parents = [], ...rest } = options;
      return { ...given, name, parents, options: resource === 'folder' ? { fields: ID_AND_NAME, ...rest } : rest };
    }
    case 'file.delete':
      return { ...given, operation: 'deleteFile', options: { deletePermanently: true } };
    case 'folder.delete':
      return { ...given, operation: 'deleteFolder', folderNoRootId: fileId, options: { deletePermanently: true } };
    case 'folder.share':
      return { ...given, folderNoRootId: fileId };
    default:
      return given;
  }
}

function withBinSearched(parameters: JsonObject): JsonObject {
  const isUnfiltered = parameters.resource === 'fileFolder' && Object.keys(asObject(parameters.filter)).length === 0;
  return isUnfiltered ? { ...parameters, filter: { includeTrashed: true } } : parameters;
}

function withOldFormats({ googleFileConversion: given, ...options }: JsonObject): JsonObject {
  if (!isObject(given) || !isObject(given.conversion)) return options;
  const defaults = {
    docsToFormat: 'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
    sheetsToFormat: 'application/x-vnd.oasis.opendocument.spreadsheet',
  };
  return { ...options, googleFileConversion: { conversion: { ...defaults, ...given.conversion } } };
}
