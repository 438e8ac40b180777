import { expect, test } from 'vitest';
import { node, runNode } from '../../support/engine.ts';

// The clock of these runs is fixed at the start of 2030, in UTC.
test.each([
  [{}, { currentDate: '2030-01-01T00:00:00.000Z' }],
  [{ options: { timezone: 'America/New_York' } }, { currentDate: '2029-12-31T19:00:00.000-05:00' }],
  [{ includeTime: false, options: { timezone: 'Asia/Tokyo' } }, { currentDate: '2030-01-01T00:00:00.000+09:00' }],
  [{ operation: 'addToDate', magnitude: '={{ $json.missing }}', duration: 1 }, { newDate: '2030-01-02T00:00:00.000Z' }],
])("the current date comes from the execution's clock: %j", async (parameters, json) => {
  expect((await runNode(node('Date', 'dateTime', 2, parameters))).output).toEqual([json]);
});

test.each(['2024-02-30', '10:20', { day: 1 }])('%j is no date, in either version', async (v) => {
  const versions = [
    node('Date', 'dateTime', 1, { value: '={{ $json.v }}' }),
    node('Date', 'dateTime', 2, { operation: 'addToDate', magnitude: '={{ $json.v }}' }),
  ];
  for (const tested of versions) expect((await runNode(tested, [{ v }])).error.message).toContain('expected a date');
});
