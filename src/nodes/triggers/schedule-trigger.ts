import { DateTime } from 'luxon';
import { z } from 'zod';
import type { Item } from '../../workflow/items.ts';
import { defineNode } from '../definition.ts';
import { ignored, number } from '../fields.ts';
import { nextOfRules, refuseRules, scheduleRule } from './rules.ts';

const DEFAULT_GRACE_SECONDS = 60;
const ORDINAL_ENDINGS: Record<string, string> = { one: 'st', two: 'nd', few: 'rd', other: 'th' };

const parameters = z.object({
  rule: z.object({ interval: z.array(scheduleRule).prefault([{}]) }).prefault({}),
  misfirePolicy: z
    .enum(['coalesce', 'coalesce_owner', 'skip'])
    .default('skip')
    .describe('Whether missed ticks run as one, or not at all. `coalesce` by default before version 1.4.'),
  misfireGraceSeconds: number(z.number().min(0))
    .default(0)
    .describe('With `skip`, how late a tick may still run. 0 stands for 60.'),
  skipDurableScheduler: ignored(),
});

export const scheduleTrigger = defineNode({
  type: 'n8n-nodes-base.scheduleTrigger',
  versions: [1, 1.1, 1.2, 1.3, 1.4],
  title: 'Schedule Trigger',
  summary: "Starts the workflow at intervals or set times, in the workflow's time zone.",
  parameters,
  upgrade: ({ parameters: saved, version }) => (version < 1.4 ? { misfirePolicy: 'coalesce', ...saved } : saved),
  refuse: (saved) => refuseRules({ field: 'rule', saved: saved.parameters }, parameters, ({ rule }) => rule.interval),
  trigger: {
    kind: 'schedule',
    clock: {
      next: (query) => nextOfRules(query.parameters.rule.interval, query),
      poll({ parameters: { misfirePolicy, misfireGraceSeconds }, at, now, timezone }) {
        const isMissed = now - at > (misfireGraceSeconds || DEFAULT_GRACE_SECONDS) * 1000;
        return isMissed && misfirePolicy === 'skip' ? [] : [itemOf(at, timezone)];
      },
    },
  },
  // A manual run begins with an empty item.
  run: ({ items, scope }) => [
    items.map((item) => (Object.keys(item.json).length > 0 ? item : itemOf(scope.now(), scope.execution.timezone))),
  ],
});

function itemOf(at: number, zone: string): Item {
  const time = DateTime.fromMillis(at, { zone, locale: 'en-US' });
  const ending = ORDINAL_ENDINGS[new Intl.PluralRules('en', { type: 'ordinal' }).select(time.day)];
  const readableTime = time.toFormat('h:mm:ss a').toLowerCase();
  return {
    json: {
      timestamp: time.toFormat("yyyy-MM-dd'T'HH:mm:ss.SSSZZ"),
      'Readable date': `${time.monthLong} ${time.day}${ending} ${time.year}, ${readableTime}`,
      'Readable time': readableTime,
      'Day of week': time.toFormat('cccc'),
      Year: time.toFormat('yyyy'),
      Month: time.toFormat('LLLL'),
      'Day of month': time.toFormat('dd'),
      Hour: time.toFormat('HH'),
      Minute: time.toFormat('mm'),
      Second: time.toFormat('ss'),
      Timezone: `${zone} (UTC${time.toFormat('ZZ')})`,
    },
  };
}
