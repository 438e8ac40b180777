import { DateTime } from 'luxon';
import { z } from 'zod';
import type { Scope } from '../../../../expressions/scope.ts';
import { NodeError } from '../../../../workflow/errors.ts';
import { flag, number, text } from '../../../fields.ts';
import { timeOf } from '../../../waiting/time-limit.ts';
import type { ParametersOf } from '../../executor/index.ts';
import { names } from '../../values.ts';

export const sendUpdates = z.enum(['', 'all', 'externalOnly', 'none']).optional();
export const maxAttendees = number(z.int().min(0)).optional();

/** Each entry may hold several addresses. */
export const attendees = z.preprocess((given) => (Array.isArray(given) ? given.join(',') : given), names()).default([]);

export const eventFields = {
  summary: text().optional(),
  description: text().optional(),
  location: text().optional(),
  allday: z
    .preprocess((given) => (typeof given === 'boolean' ? (given ? 'yes' : 'no') : given), z.enum(['yes', 'no']))
    .default('no'),
  attendees,
  color: text().optional(),
  id: text().optional(),
  guestsCanInviteOthers: flag().optional(),
  guestsCanModify: flag().optional(),
  guestsCanSeeOtherGuests: flag().optional(),
  showMeAs: z.enum(['opaque', 'transparent']).optional(),
  visibility: z.enum(['default', 'public', 'private', 'confidential']).optional(),
  rrule: text().optional().describe('A rule of RFC 5545, in place of the three fields that follow.'),
  repeatFrecuency: z.enum(['', 'Daily', 'daily', 'weekly', 'monthly', 'yearly']).optional(),
  repeatHowManyTimes: number(z.int().min(1)).optional(),
  repeatUntil: text().optional(),
  maxAttendees,
  sendUpdates,
};

const reminder = z.object({
  method: z.enum(['email', 'popup']),
  minutes: number(z.int().min(0).max(40_320)).default(0),
});

export const reminderFields = {
  useDefaultReminders: flag().default(true),
  remindersUi: z
    .object({ remindersValues: z.array(reminder).default([]) })
    .prefault({})
    .meta({ show: { useDefaultReminders: [false] } }),
};

const SENT_AS_GIVEN = [
  'summary',
  'description',
  'location',
  'visibility',
  'guestsCanInviteOthers',
  'guestsCanModify',
  'guestsCanSeeOtherGuests',
] as const;

type EventFields = ParametersOf<typeof eventFields> & { start?: string; end?: string };

/** A time without an offset is in the workflow's time zone. */
export function instantOf(written: string | undefined, field: string, scope: Scope): string | undefined {
  return written ? new Date(timeOf(written, field, scope)).toISOString() : undefined;
}

/** The event fields that are set. A null `date` or `dateTime` clears that field on an existing event. */
export function eventOf(given: EventFields, reminders: ParametersOf<typeof reminderFields>, scope: Scope): object {
  const timeZone = scope.execution.timezone;
  const dayOf = (written: string, field: string): string | null =>
    /^\d{4}-\d\d-\d\d/.exec(written)?.[0] ??
    DateTime.fromMillis(timeOf(written, field, scope), { zone: timeZone }).toISODate();
  const moment = (field: 'start' | 'end'): object | undefined => {
    const written = given[field];
    if (!written) return undefined;
    if (given.allday === 'no') return { dateTime: instantOf(written, field, scope), timeZone, date: null };
    const date = dayOf(written, field);
    // The end is exclusive, so an event that ends on its first day would have no length.
    const isEmpty = field === 'end' && given.start && dayOf(given.start, 'start') === date;
    return { date: isEmpty ? DateTime.fromISO(String(date)).plus({ days: 1 }).toISODate() : date, dateTime: null };
  };
  return {
    ...Object.fromEntries(SENT_AS_GIVEN.map((name) => [name, given[name]])),
    id: given.id || undefined,
    colorId: given.color || undefined,
    transparency: given.showMeAs,
    start: moment('start'),
    end: moment('end'),
    recurrence: recurrenceOf(given, scope),
    reminders: reminders.useDefaultReminders
      ? undefined
      : { useDefault: false, overrides: reminders.remindersUi.remindersValues },
  };
}

function recurrenceOf(given: EventFields, scope: Scope): string[] | undefined {
  const { rrule, repeatFrecuency, repeatHowManyTimes, repeatUntil } = given;
  if (rrule) return [`RRULE:${rrule.trim().replace(/^RRULE:/i, '')}`];
  if (!repeatFrecuency) return undefined;
  if (repeatHowManyTimes && repeatUntil) {
    throw new NodeError('An event repeats a number of times or until a date, not both.', {
      description: 'Remove one.',
    });
  }
  const until = instantOf(repeatUntil, 'repeatUntil', scope)?.replace(/[-:]|\.\d+/g, '');
  const bound = repeatHowManyTimes ? `;COUNT=${repeatHowManyTimes}` : until ? `;UNTIL=${until}` : '';
  return [`RRULE:FREQ=${repeatFrecuency.toUpperCase()}${bound}`];
}
