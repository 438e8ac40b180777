import { DateTime } from 'luxon';
import { z } from 'zod';
import type { Scope } from '../../expressions/scope.ts';
import { UNIT_MS } from '../../lib/time.ts';
import { NodeError } from '../../workflow/errors.ts';
import { flag, number, text } from '../fields.ts';

const afterInterval = { show: { limitWaitTime: [true], limitType: ['afterTimeInterval'] } };

export const unitField = z.enum(['seconds', 'minutes', 'hours', 'days']);

export const timeLimitFields = {
  limitWaitTime: flag().default(false),
  limitType: z
    .enum(['afterTimeInterval', 'atSpecifiedTime'])
    .default('afterTimeInterval')
    .meta({ show: { limitWaitTime: [true] } }),
  resumeAmount: number(z.number().min(0)).default(1).meta(afterInterval),
  resumeUnit: unitField.default('hours').meta(afterInterval),
  maxDateAndTime: text()
    .default('')
    .meta({ show: { limitWaitTime: [true], limitType: ['atSpecifiedTime'] } }),
};

export function timeLimitOf(limit: z.infer<z.ZodObject<typeof timeLimitFields>>, scope: Scope): number | undefined {
  if (!limit.limitWaitTime) return undefined;
  return limit.limitType === 'atSpecifiedTime'
    ? timeOf(limit.maxDateAndTime, 'maxDateAndTime', scope)
    : timeAfter({ amount: limit.resumeAmount, unit: limit.resumeUnit }, 'resumeAmount', scope);
}

export function timeAfter(
  { amount, unit }: { amount: number; unit: keyof typeof UNIT_MS },
  field: string,
  scope: Scope,
): number {
  const time = scope.now() + Math.ceil(amount * UNIT_MS[unit]);
  if (!Number.isNaN(new Date(time).getTime())) return time;
  throw new NodeError(`${amount} ${unit} from now is past the last date there is.`, { field });
}

export function timeOf(written: string, field: string, { execution }: Scope): number {
  const readers = [DateTime.fromISO, DateTime.fromSQL, DateTime.fromRFC2822, DateTime.fromHTTP];
  const time = readers.map((read) => read(written.trim(), { zone: execution.timezone })).find(({ isValid }) => isValid);
  if (time) return time.toMillis();
  throw new NodeError(`expected a date and time, got ${JSON.stringify(written)}.`, {
    field,
    description: 'Write it like 2030-01-31T09:00:00.',
  });
}
