// The members of `this.helpers` that only reshape items.

type Fields = Record<string, unknown>;

const listOf = (data: Fields | Fields[]): Fields[] => (Array.isArray(data) ? data : [data]);

function normalizeItems(data: Fields | Fields[]): Fields[] {
  if (!Array.isArray(data)) return [data.json ? data : { json: data }];
  const countWith = (key: string): number => data.filter((entry) => key in entry).length;
  if (countWith('json') === data.length) return data;
  if (countWith('json') === 0 && countWith('binary') === 0) return data.map((json) => ({ json }));
  if (countWith('json') > 0 || countWith('binary') < data.length)
    throw new Error('The items are not all of one shape.');
  return data.map(({ binary, ...json }) => ({ json, binary }));
}

export const itemHelpers = {
  normalizeItems,
  returnJsonArray: (data: Fields | Fields[]): Fields[] =>
    listOf(data).map((entry) => (entry?.json ? { ...entry } : { json: entry })),
  copyInputItems: (items: { json: Fields }[], fields: string[]): Fields[] =>
    items.map(({ json }) =>
      Object.fromEntries(fields.map((field) => [field, JSON.parse(JSON.stringify(json[field] ?? null))])),
    ),
  constructExecutionMetaData: (items: Fields[], { itemData }: { itemData: unknown }): Fields[] =>
    items.map((item) => ({ pairedItem: itemData, ...item })),
};
