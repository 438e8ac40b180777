import { readFileSync } from 'node:fs';
import { Cron } from 'croner';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { isFirstSweepOfHour, SWEEP_EVERY_MS } from '../../src/maintenance/schedule.ts';

const { crons } = parse(readFileSync('wrangler.toml', 'utf8')).triggers;
const times = new Cron(crons[0], { timezone: 'UTC' }).nextRuns(48, new Date('2030-01-01T00:00:01Z')).map(Number);

test("the sweep's period is that of the cron trigger", () => {
  expect(new Set(times.slice(1).map((time, index) => time - times[index]))).toEqual(new Set([SWEEP_EVERY_MS]));
});

test('one sweep in each hour is its first', () => {
  expect(times.filter(isFirstSweepOfHour).map((time) => new Date(time).getUTCHours())).toEqual([1, 2, 3, 4]);
});
