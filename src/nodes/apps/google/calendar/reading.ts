import { z } from 'zod';
import { NodeError } from '../../../../workflow/errors.ts';
import type { JsonObject } from '../../../../workflow/json.ts';
import { flag, locator, options, text } from '../../../fields.ts';
import type { Fields } from '../../../http/query.ts';
import { limited, limitOf, type OperationContext, operation, toItems } from '../../executor/index.ts';
import { calendar, eventsPath, inShownOrder } from './api.ts';
import { instantOf, maxAttendees } from './event.ts';

const CHOOSES_OCCURRENCES_SINCE = 1.3;

const period = { timeMin: text().default(''), timeMax: text().default('') };
const timeZone = locator().default('');

export const getEvent = operation({
  summary: 'Gives an event.',
  parameters: {
    calendar,
    eventId: text().default(''),
    options: options({ maxAttendees, timeZone, returnNextInstance: flag().default(false) }),
  },
  async call(context) {
    const { calendar, eventId, options } = context.parameters;
    const event = await context.call({ path: eventsPath(calendar, eventId), query: viewOf(context) });
    const shown = await fetchNextOccurrence(context, event, options.returnNextInstance ? 'replaces' : 'joins');
    return { json: inShownOrder(shown, context) };
  },
});

export const getEvents = operation({
  summary: 'Gives the events of a period.',
  parameters: {
    calendar,
    ...limited(),
    ...period,
    options: options({
      query: text().default(''),
      recurringEventHandling: z.enum(['expand', 'first', 'next']).default('expand'),
      orderBy: z.enum(['', 'startTime', 'updated']).default(''),
      iCalUID: text().default(''),
      fields: text().default('').describe('A selection such as items(id,summary).'),
      showDeleted: flag().optional(),
      showHiddenInvitations: flag().optional(),
      updatedMin: text().default(''),
      maxAttendees,
      timeZone,
    }),
  },
  async call(context) {
    const { parameters, scope } = context;
    const {
      recurringEventHandling: handling,
      fields,
      showDeleted,
      showHiddenInvitations,
      ...given
    } = parameters.options;
    const query = {
      ...viewOf(context),
      timeMin: instantOf(parameters.timeMin, 'timeMin', scope),
      timeMax: instantOf(parameters.timeMax, 'timeMax', scope),
      updatedMin: instantOf(given.updatedMin, 'options.updatedMin', scope),
      singleEvents: handling === 'expand' || undefined,
      q: given.query || undefined,
      orderBy: given.orderBy || undefined,
      iCalUID: given.iCalUID || undefined,
      // A field selection without `nextPageToken` would end the list after one page.
      fields: fields === '' || fields === '*' ? undefined : `nextPageToken,${fields}`,
      showDeleted,
      showHiddenInvitations,
    };
    const listed = await context.list(
      { path: eventsPath(parameters.calendar), query },
      { at: 'items', limit: limitOf(parameters) },
    );
    const events: JsonObject[] = [];
    const next = handling === 'next' ? 'replaces' : context.version < CHOOSES_OCCURRENCES_SINCE ? 'joins' : undefined;
    for (const event of listed) {
      events.push(inShownOrder(next ? await fetchNextOccurrence(context, event, next) : event, context));
    }
    return toItems(events);
  },
});

export const availability = operation({
  summary: 'Says whether a calendar is free for a period.',
  parameters: {
    calendar,
    ...period,
    options: options({
      outputFormat: z.enum(['availability', 'bookedSlots', 'raw']).default('availability'),
      timezone: timeZone,
    }),
  },
  request: ({ calendar, timeMin, timeMax, options }, { scope }) => ({
    method: 'POST',
    path: '/calendar/v3/freeBusy',
    json: {
      timeMin: instantOf(timeMin, 'timeMin', scope),
      timeMax: instantOf(timeMax, 'timeMax', scope),
      timeZone: options.timezone || scope.execution.timezone,
      items: [{ id: calendar }],
    },
  }),
  result(answer, { calendar, options: { outputFormat } }) {
    const calendars = (answer.calendars ?? {}) as Record<
      string,
      { busy?: JsonObject[]; errors?: { reason: string }[] }
    >;
    const [{ busy = [], errors = [] } = { errors: [{ reason: 'notFound' }] }] = Object.values(calendars);
    // A calendar that cannot be read comes with status 200 and no busy times.
    if (errors[0])
      throw new NodeError(`Google Calendar cannot read "${calendar}": ${errors[0].reason}.`, { field: 'calendar' });
    return { raw: answer, bookedSlots: busy, availability: { available: busy.length === 0 } }[outputFormat];
  },
});

type ReadContext = OperationContext<{ calendar: string; options: { timeZone: string; maxAttendees?: number } }>;

/** Without a time zone, Google gives times in the calendar's own. */
function viewOf({ parameters: { options } }: ReadContext): Fields {
  return { timeZone: options.timeZone || undefined, maxAttendees: options.maxAttendees || undefined };
}

/** Fetches a recurring event's next occurrence, which either replaces the event or is added as `nextOccurrence`. */
async function fetchNextOccurrence(
  context: ReadContext,
  event: JsonObject,
  how: 'replaces' | 'joins',
): Promise<JsonObject> {
  if (!event.recurrence) return event;
  const query = { ...viewOf(context), timeMin: new Date(context.scope.now()).toISOString() };
  const path = `${eventsPath(context.parameters.calendar, String(event.id))}/instances`;
  const [next] = await context.list({ path, query }, { at: 'items', limit: 1 });
  if (!next) return event;
  return how === 'replaces' ? next : { ...event, nextOccurrence: { start: next.start ?? null, end: next.end ?? null } };
}
