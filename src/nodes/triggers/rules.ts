import { DateTime } from 'luxon';
import { z } from 'zod';
import { hasExpression, withoutExpressions } from '../../expressions/written.ts';
import { messageOf } from '../../lib/errors.ts';
import { UNIT_MS } from '../../lib/time.ts';
import type { JsonObject } from '../../workflow/json.ts';
import type { Refusal, TickQuery } from '../definition.ts';
import { number, text } from '../fields.ts';
import { nextCronTime } from './cron-times.ts';

type TickTiming = Omit<TickQuery<unknown>, 'parameters'>;
type CalendarUnit = 'days' | 'weeks' | 'months';

/** Bounds the search, because a rule such as "the 30th of every twelfth month, from February" never matches. */
const MAX_CANDIDATES = 100;

const whole = (min: number, max: number): z.ZodType<number> => number(z.int().min(min).max(max));
const every = (field: string, fallback: number, max: number) =>
  whole(1, max)
    .default(fallback)
    .meta({ show: { field: [field] } });

export const scheduleRule = z.object({
  field: z.enum(['seconds', 'minutes', 'hours', 'days', 'weeks', 'months', 'cronExpression']).default('days'),
  secondsInterval: every('seconds', 30, 1e7),
  minutesInterval: every('minutes', 5, 1e6),
  hoursInterval: every('hours', 1, 1e5),
  daysInterval: every('days', 1, 1e4),
  weeksInterval: every('weeks', 1, 1e3),
  monthsInterval: every('months', 1, 1e3),
  triggerAtDayOfMonth: every('months', 1, 31),
  triggerAtDay: z
    .array(whole(0, 6))
    .default([0])
    .meta({ show: { field: ['weeks'] }, description: 'Days of the week. Sunday is 0.' }),
  triggerAtHour: whole(0, 23)
    .default(0)
    .meta({ show: { field: ['days', 'weeks', 'months'] } }),
  triggerAtMinute: whole(0, 59)
    .default(0)
    .meta({ show: { field: ['hours', 'days', 'weeks', 'months'] } }),
  expression: text()
    .default('')
    .meta({ show: { field: ['cronExpression'] } }),
});

export type ScheduleRule = z.infer<typeof scheduleRule>;

/** Rules that match at the same time give one tick. */
export function nextOfRules(rules: ScheduleRule[], timing: TickTiming): number | undefined {
  const times = rules.flatMap((rule) => nextOfRule(rule, timing) ?? []);
  return times.length > 0 ? Math.min(...times) : undefined;
}

/**
 * An invalid schedule would never run, so it blocks publishing. A schedule with an expression cannot be checked yet.
 */
export function refuseRules<P>(
  { field, saved }: { field: string; saved: JsonObject },
  schema: z.ZodType<P>,
  rulesOf: (parameters: P) => ScheduleRule[],
): Refusal[] {
  if (hasExpression(saved)) return [];
  const { data, error } = schema.safeParse(withoutExpressions(saved));
  if (error) return error.issues.map(({ path, message }) => ({ field: path.join('.'), message }));
  try {
    const now = Date.now();
    const everMatches = (rule: ScheduleRule): boolean =>
      nextOfRule(rule, { timezone: 'UTC', since: now, after: now }) !== undefined;
    return rulesOf(data).every(everMatches)
      ? []
      : [{ field, message: 'one of its rules names a day that never comes.' }];
  } catch (thrown) {
    return [{ field, message: messageOf(thrown) }];
  }
}

export function nextMultiple(origin: number, periodMs: number, after: number): number {
  return origin + (Math.floor((after - origin) / periodMs) + 1) * periodMs;
}

function nextOfRule(rule: ScheduleRule, timing: TickTiming): number | undefined {
  const { field, triggerAtMinute: minute, triggerAtHour: hour } = rule;
  const { timezone, since, after } = timing;
  if (field === 'cronExpression') return nextCronTime(rule.expression, timezone, after);
  const count = rule[`${field}Interval`];
  if (field === 'days') return nextInCalendar(`${minute} ${hour} * * *`, { unit: field, count }, timing);
  if (field === 'weeks') {
    return nextInCalendar(`${minute} ${hour} * * ${rule.triggerAtDay.join() || '*'}`, { unit: field, count }, timing);
  }
  if (field === 'months') {
    return nextInCalendar(`${minute} ${hour} ${rule.triggerAtDayOfMonth} * *`, { unit: field, count }, timing);
  }
  if (field === 'hours' && 24 % count === 0) return nextCronTime(`${minute} */${count} * * *`, timezone, after);
  const hourOfPublishing = DateTime.fromMillis(since, { zone: timezone }).startOf('hour').toMillis();
  return nextMultiple(
    hourOfPublishing + (field === 'hours' ? minute * UNIT_MS.minutes : 0),
    count * UNIT_MS[field],
    after,
  );
}

/** The matches in every `count`th day, week or month, counted from the first match after publishing. */
function nextInCalendar(
  expression: string,
  { unit, count }: { unit: CalendarUnit; count: number },
  { timezone, since, after }: TickTiming,
): number | undefined {
  const periodOf = (time: number): DateTime => {
    const day = DateTime.fromMillis(time, { zone: timezone }).startOf('day');
    if (unit === 'weeks') return day.minus({ days: day.weekday % 7 });
    return unit === 'months' ? day.startOf('month') : day;
  };
  const first = periodOf(nextCronTime(expression, timezone, since) ?? since);
  for (let tries = 0, from = after; tries < MAX_CANDIDATES; tries++) {
    const time = nextCronTime(expression, timezone, from);
    if (time === undefined) break;
    const period = periodOf(time);
    const past = Math.round(period.diff(first, unit).as(unit)) % count;
    if (past === 0) return time;
    from =
      period
        .plus({ [unit]: count - past })
        .startOf('day')
        .toMillis() - 1;
  }
  return undefined;
}
