/** An export or an earlier answer holds these. They describe the instance, so they are no part of a version. */
export const INSTANCE_FIELDS: ReadonlySet<string> = new Set([
  'id',
  'active',
  'activeVersion',
  'activeVersionId',
  'createdAt',
  'updatedAt',
  'isArchived',
  'paused',
  'versionId',
  'versionCounter',
  'triggerCount',
  'tags',
  'staticData',
  'shared',
  'parentFolder',
  'warnings',
]);

/** What an answer shows for the fields that a definition lacks. */
export const UNSET_FIELDS = { description: null, settings: {}, pinData: null, meta: null, nodeGroups: [] };
