import { DateTime } from 'luxon';
import { z } from 'zod';
import type { JsonObject } from '../../../../workflow/json.ts';
import { asObject } from '../../../../workflow/json.ts';
import type { PollContext } from '../../../definition.ts';
import { options } from '../../../fields.ts';
import { definePoller } from '../../../polling/trigger.ts';
import { pollWindow, type Window } from '../../../polling/window.ts';
import { type Caller, createCaller, credentialsOf, type ParametersOf, VendorError } from '../../executor/index.ts';
import { optionalText } from '../../values.ts';
import { calendar, calendarApi, eventsPath } from './api.ts';

const parameters = {
  calendarId: calendar,
  triggerOn: z.enum(['eventCreated', 'eventUpdated', 'eventCancelled', 'eventStarted', 'eventEnded']),
  options: options({ matchTerm: optionalText().describe('Only events in which this text is found.') }),
};

type Context = PollContext<ParametersOf<typeof parameters>>;

/** The event field that holds the time for each kind of trigger. */
const FIELDS = {
  eventCreated: 'created',
  eventUpdated: 'updated',
  eventCancelled: 'updated',
  eventStarted: 'start',
  eventEnded: 'end',
} as const;

const GONE = 410;
/** `created` is in whole seconds, and Google's time bounds are exclusive. */
const SECOND_MS = 1000;

const iso = (time: number): string => new Date(time).toISOString();

export const googleCalendarTrigger = definePoller({
  type: 'n8n-nodes-base.googleCalendarTrigger',
  versions: [1],
  title: 'Google Calendar Trigger',
  summary: 'Starts the workflow with the events that were created, changed or cancelled, or that began or ended.',
  parameters,
  credentials: (saved) => credentialsOf(calendarApi, saved.parameters),
  watched: ({ calendarId, triggerOn }) => [calendarId, triggerOn],

  async poll(context, state: Window | undefined) {
    const caller = await createCaller(calendarApi, context);
    const field = FIELDS[context.parameters.triggerOn];
    const timeOf = (event: JsonObject): number => {
      const { dateTime, date } = asObject(event[field]);
      return DateTime.fromISO(String(dateTime ?? date ?? event[field]), { zone: context.timezone }).toMillis();
    };
    return pollWindow(context, state, {
      async list(from) {
        const events =
          field === 'start' || field === 'end'
            ? (await listOccurrencesSince(caller, context, from)).filter((event) => timeOf(event) <= context.now)
            : (await listChangesSince(caller, context, from)).filter((event) => isOfKind(event, context));
        // A cancelled event may have no time at all.
        return events.filter((event) => !(timeOf(event) < from)).sort((a, b) => (timeOf(a) || 0) - (timeOf(b) || 0));
      },
      identify: (event) => [event.id, timeOf(event)],
      read: async (json) => ({ item: { json }, time: timeOf(json) }),
    });
  },
});

function listEvents({ list }: Caller, { parameters: given }: Context, query: JsonObject): Promise<JsonObject[]> {
  return list({ path: eventsPath(given.calendarId), query: { ...query, q: given.options.matchTerm } }, { at: 'items' });
}

function listOccurrencesSince(caller: Caller, context: Context, from: number): Promise<JsonObject[]> {
  return listEvents(caller, context, {
    singleEvents: true,
    timeMin: iso(from - SECOND_MS),
    timeMax: iso(context.now + SECOND_MS),
  });
}

async function listChangesSince(caller: Caller, context: Context, from: number): Promise<JsonObject[]> {
  try {
    return await listEvents(caller, context, { showDeleted: true, updatedMin: iso(from) });
  } catch (error) {
    // Google answers 410 when `updatedMin` is too old, and the whole calendar must then be read.
    if (!(error instanceof VendorError && error.status === GONE)) throw error;
    return (await listEvents(caller, context, { showDeleted: true })).filter(({ updated }) => updated);
  }
}

function isOfKind({ status, created, updated }: JsonObject, { parameters: { triggerOn } }: Context): boolean {
  if (triggerOn === 'eventUpdated') return Date.parse(String(updated)) - Date.parse(String(created)) >= SECOND_MS;
  return (status === 'cancelled') === (triggerOn === 'eventCancelled');
}
