import { Cron } from 'croner';
import { IANAZone } from 'luxon';
import { messageOf } from '../../lib/errors.ts';
import { DAY_MS } from '../../lib/time.ts';
import { NodeError } from '../../workflow/errors.ts';

/**
 * The first time after `after` at which the zone's local time matches a cron expression of five or six fields. At a
 * daylight saving change, a rule for every hour keeps running in both directions. A rule that names its hours runs
 * once: a skipped time runs at the moment of the change, and a repeated time runs at its first occurrence.
 */
export function nextCronTime(expression: string, timezone: string, after: number): number | undefined {
  const { wallClock, namesHours } = parseCron(expression);
  const zone = IANAZone.create(timezone);
  if (!zone.isValid) throw new NodeError(`"${timezone}" is not a time zone.`);
  const offsetAt = (time: number): number => Math.round(zone.offset(time) * 60_000);
  for (let from = after + 1; ; ) {
    const offset = offsetAt(from);
    const jump = offset - offsetAt(from - 1);
    const match = wallClock.nextRun(new Date(from - 1 + offset - (namesHours ? Math.max(0, jump) : 0)));
    if (!match) return undefined;
    const time = Math.max(from, match.getTime() - offset);
    const setBack = offsetAt(time - DAY_MS) - offset;
    if (offsetAt(time) !== offset) from = changeBetween(offsetAt, from, time);
    else if (namesHours && setBack > 0 && offsetAt(time - setBack) !== offset) {
      from = changeBetween(offsetAt, time - setBack, time) + setBack;
    } else return time;
  }
}

/** Croner gets wall-clock times as if they were UTC, so that `nextCronTime` alone handles daylight saving changes. */
function parseCron(expression: string): { wallClock: Cron; namesHours: boolean } {
  const fields = expression.trim().split(/\s+/);
  try {
    if (!/^@\w+$/.test(fields[0] ?? '') && (fields.length < 5 || fields.length > 6 || expression.includes(':'))) {
      throw new Error('it needs five fields, or six with the seconds first.');
    }
    const wallClock = new Cron(fields.join(' '), { utcOffset: 0, sloppyRanges: true });
    return { wallClock, namesHours: !/^(\*|\*\/1|0-23|@hourly)$/.test(fields.at(-4) ?? fields[0] ?? '') };
  } catch (error) {
    const cause = messageOf(error).replace('CronPattern: ', '');
    throw new NodeError(`${JSON.stringify(expression)} is not a cron expression: ${cause}`, {
      description: 'Write it like "30 9 * * 1-5", which is 09:30 on weekdays.',
    });
  }
}

/** The first moment with another offset than `from` has. */
function changeBetween(offsetAt: (time: number) => number, from: number, to: number): number {
  const offset = offsetAt(from);
  let [low, high] = [from, to];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (offsetAt(middle) === offset) low = middle;
    else high = middle;
  }
  return high;
}
