import { createHash } from 'node:crypto';
import { z } from 'zod';
import type { JsonObject } from '../../../../workflow/json.ts';
import { asObject } from '../../../../workflow/json.ts';
import type { SavedNode } from '../../../definition.ts';
import { options, text } from '../../../fields.ts';
import type { Fields } from '../../../http/query.ts';
import { defineApp, operation } from '../../executor/index.ts';
import { succeeded } from '../../values.ts';
import { calendar, calendarApi, eventsPath, inShownOrder } from './api.ts';
import { attendees, eventFields, eventOf, reminderFields, sendUpdates } from './event.ts';
import { availability, getEvent, getEvents } from './reading.ts';

const NOW = '={{ $now }}';
const IN_AN_HOUR = "={{ $now.plus(1, 'hour') }}";
const OCCURRENCE_SUFFIX = /_\d{8}(?:T\d{6}Z)?$/;

const eventId = text().default('');
const conference = z.object({ conferenceDataValues: z.object({ conferenceSolution: text().default('') }).optional() });
const attendeeChange = z.object({ mode: z.enum(['add', 'replace']).default('add'), attendees });

const create = operation({
  summary: 'Adds an event.',
  parameters: {
    calendar,
    start: text(),
    end: text(),
    ...reminderFields,
    additionalFields: options({ ...eventFields, conferenceDataUi: conference.optional() }),
  },
  request(given, { scope, idempotencyKey }) {
    const { start, end, additionalFields: fields } = given;
    const type = fields.conferenceDataUi?.conferenceDataValues?.conferenceSolution;
    const requestId = createHash('sha256').update(idempotencyKey).digest('hex');
    return {
      method: 'POST',
      path: eventsPath(given.calendar),
      query: { ...noticeOf(fields), conferenceDataVersion: type ? 1 : undefined },
      json: {
        ...eventOf({ ...fields, start, end }, given, scope),
        attendees: fields.attendees.length > 0 ? fields.attendees.map((email) => ({ email })) : undefined,
        conferenceData: type ? { createRequest: { requestId, conferenceSolutionKey: { type } } } : undefined,
      },
    };
  },
  result: (event, _, context) => inShownOrder(event, context),
});

const update = operation({
  summary: 'Changes the fields of an event that are given.',
  parameters: {
    calendar,
    eventId,
    modifyTarget: z.enum(['instance', 'event']).default('instance').describe('One occurrence, or its whole series.'),
    ...reminderFields,
    updateFields: options({
      start: text().optional(),
      end: text().optional(),
      ...eventFields,
      attendeesUi: z.object({ values: attendeeChange.optional() }).optional(),
    }),
  },
  async call({ parameters: given, scope, call, version }) {
    const { updateFields: fields } = given;
    const id = given.modifyTarget === 'event' ? given.eventId.replace(OCCURRENCE_SUFFIX, '') : given.eventId;
    const path = eventsPath(given.calendar, id);
    const change =
      fields.attendeesUi?.values ?? (fields.attendees.length > 0 ? { mode: 'replace', ...fields } : undefined);
    // A PATCH replaces the whole attendee list, so adding must read the existing attendees first.
    const { attendees: kept = [] } =
      change?.mode === 'add' ? await call<{ attendees?: { email?: string }[] }>({ path }) : {};
    const isNew = (email: string): boolean => kept.every((known) => known.email?.toLowerCase() !== email.toLowerCase());
    const guests = change && [...kept, ...change.attendees.filter(isNew).map((email) => ({ email }))];
    const json = { ...eventOf(fields, given, scope), attendees: guests };
    return { json: inShownOrder(await call({ method: 'PATCH', path, query: noticeOf(fields), json }), { version }) };
  },
});

export const googleCalendar = defineApp({
  type: 'n8n-nodes-base.googleCalendar',
  versions: [1, 1.1, 1.2, 1.3],
  summary: 'Reads and changes the events of a calendar.',
  api: calendarApi,
  upgrade,
  resources: {
    event: {
      create,
      get: getEvent,
      getAll: getEvents,
      update,
      delete: operation({
        summary: 'Deletes an event.',
        parameters: { calendar, eventId, options: options({ sendUpdates }) },
        request: ({ calendar, eventId, options }) => ({
          method: 'DELETE',
          path: eventsPath(calendar, eventId),
          query: noticeOf(options),
        }),
        result: succeeded,
      }),
    },
    calendar: { availability },
  },
});

function noticeOf({ sendUpdates, maxAttendees }: { sendUpdates?: string; maxAttendees?: number }): Fields {
  return { sendUpdates: sendUpdates || undefined, maxAttendees: maxAttendees || undefined };
}

function upgrade({ parameters, version }: SavedNode): JsonObject {
  const { resource = 'event', operation = 'create' } = parameters;
  if (version >= 1.3) {
    if (resource === 'calendar') return { timeMin: NOW, timeMax: IN_AN_HOUR, ...parameters };
    if (operation === 'getAll') return { timeMin: NOW, timeMax: '={{ $now.plus({ week: 1 }) }}', ...parameters };
    return operation === 'create' ? { start: NOW, end: IN_AN_HOUR, ...parameters } : parameters;
  }
  if (operation !== 'getAll') return parameters;
  const { timeMin = '', timeMax = '', singleEvents, ...options } = asObject(parameters.options);
  return {
    ...parameters,
    timeMin,
    timeMax,
    options: { ...options, recurringEventHandling: singleEvents ? 'expand' : 'first' },
  };
}
