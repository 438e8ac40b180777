import { expect } from 'vitest';
import { testApp, testEveryOperationHasACase } from '../harness.ts';
import { googleApp, noContent, picked } from './support.ts';

const EVENTS = '/calendar/v3/calendars/a#b@example.com/events';
const NOW = '2030-01-01T00:00:00.000Z';
const EVENT = { id: 'e1' };
const SERIES = { id: 'e1', recurrence: ['RRULE:FREQ=DAILY'] };
const NEXT = { id: 'e1_20300102', start: { date: '2030-01-02' }, end: { date: '2030-01-03' } };
const at = (dateTime: string) => ({ dateTime, timeZone: 'UTC', date: null });
const instances = {
  to: `GET ${EVENTS}/e1/instances`,
  query: { timeMin: NOW, maxResults: '1' },
  reply: { items: [NEXT] },
};
const freeBusy = (calendar: object) => ({
  to: 'POST /calendar/v3/freeBusy',
  json: { timeMin: NOW, timeMax: '2030-01-01T01:00:00.000Z', timeZone: 'UTC', items: [{ id: 'a#b@example.com' }] },
  reply: { calendars: { 'a#b@example.com': calendar } },
});

testApp(googleApp('googleCalendar', 1.3, 'googleCalendarOAuth2Api', { calendar: picked('a#b@example.com') }), {
  'an event lasts from now for an hour unless told otherwise': {
    calls: [{ to: `POST ${EVENTS}`, json: { start: at(NOW), end: at('2030-01-01T01:00:00.000Z') }, reply: EVENT }],
    output: [EVENT],
  },
  'an event gets guests, a conference, reminders and a rule': {
    parameters: {
      start: '2030-02-01T09:00:00+01:00',
      end: '2030-02-01 10:00:00',
      useDefaultReminders: false,
      remindersUi: { remindersValues: [{ method: 'popup', minutes: 5 }] },
      additionalFields: {
        summary: 'Talk',
        attendees: ['a@example.com, b@example.com'],
        color: '5',
        showMeAs: 'transparent',
        sendUpdates: 'all',
        repeatFrecuency: 'weekly',
        repeatUntil: '2030-03-01T00:00:00',
        conferenceDataUi: { conferenceDataValues: { conferenceSolution: 'hangoutsMeet' } },
      },
    },
    calls: [
      {
        to: `POST ${EVENTS}`,
        query: { sendUpdates: 'all', conferenceDataVersion: '1' },
        json: {
          summary: 'Talk',
          start: at('2030-02-01T08:00:00.000Z'),
          end: at('2030-02-01T10:00:00.000Z'),
          attendees: [{ email: 'a@example.com' }, { email: 'b@example.com' }],
          colorId: '5',
          transparency: 'transparent',
          recurrence: ['RRULE:FREQ=WEEKLY;UNTIL=20300301T000000Z'],
          reminders: { useDefault: false, overrides: [{ method: 'popup', minutes: 5 }] },
          conferenceData: {
            createRequest: { requestId: expect.any(String), conferenceSolutionKey: { type: 'hangoutsMeet' } },
          },
        },
      },
    ],
    output: [{}],
  },
  'an all-day event keeps the days as they are written, and has at least one': {
    parameters: { start: '2030-02-01T00:30:00+09:00', end: '2030-02-01', additionalFields: { allday: 'yes' } },
    calls: [
      {
        to: `POST ${EVENTS}`,
        json: { start: { date: '2030-02-01', dateTime: null }, end: { date: '2030-02-02', dateTime: null } },
      },
    ],
    output: [{}],
  },
  'a time that is none is named': { parameters: { start: 'next Tuesday' }, calls: [], error: /start.*next Tuesday/ },
  'the coming week is listed with its occurrences': {
    parameters: {
      operation: 'getAll',
      options: { query: 'Talk', orderBy: 'startTime', fields: 'items(id)', timeZone: picked('Asia/Tokyo') },
    },
    calls: [
      {
        to: `GET ${EVENTS}`,
        query: {
          timeMin: NOW,
          timeMax: '2030-01-08T00:00:00.000Z',
          singleEvents: 'true',
          q: 'Talk',
          orderBy: 'startTime',
          fields: 'nextPageToken,items(id)',
          timeZone: 'Asia/Tokyo',
          maxResults: '50',
        },
        reply: { items: [EVENT] },
      },
    ],
    output: [EVENT],
  },
  'version 1 lists series with their next times': {
    version: 1,
    parameters: { operation: 'getAll', calendar: 'a%23b%40example.com', returnAll: true, options: { timeMin: NOW } },
    calls: [
      { to: `GET ${EVENTS}`, query: { timeMin: NOW, maxResults: '2500' }, reply: { items: [SERIES] } },
      instances,
    ],
    output: [{ ...SERIES, nextOccurrence: { start: NEXT.start, end: NEXT.end } }],
  },
  'a series can give way to its next occurrence': {
    parameters: { operation: 'get', eventId: 'e1', options: { returnNextInstance: true } },
    calls: [{ to: `GET ${EVENTS}/e1`, reply: SERIES }, instances],
    output: [NEXT],
  },
  'added guests join those of the whole series, who keep their answers': {
    parameters: {
      operation: 'update',
      eventId: 'e1_20300102T090000Z',
      modifyTarget: 'event',
      updateFields: { location: 'Oslo', attendeesUi: { values: { attendees: ['A@example.com', 'b@example.com'] } } },
    },
    calls: [
      { to: `GET ${EVENTS}/e1`, reply: { attendees: [{ email: 'a@example.com', responseStatus: 'accepted' }] } },
      {
        to: `PATCH ${EVENTS}/e1`,
        json: {
          location: 'Oslo',
          attendees: [{ email: 'a@example.com', responseStatus: 'accepted' }, { email: 'b@example.com' }],
        },
        reply: EVENT,
      },
    ],
    output: [EVENT],
  },
  'a series that is read has its next times, and its main fields first': {
    parameters: { operation: 'get', eventId: 'e1' },
    calls: [{ to: `GET ${EVENTS}/e1`, reply: { kind: 'k', created: 'c', ...SERIES, summary: 's' } }, instances],
    output: [
      { ...SERIES, kind: 'k', created: 'c', summary: 's', nextOccurrence: { start: NEXT.start, end: NEXT.end } },
    ],
    check: ({ output }) =>
      expect(Object.keys(output[0])).toEqual(['id', 'summary', 'created', 'kind', 'nextOccurrence', 'recurrence']),
  },
  'an event is deleted': {
    parameters: { operation: 'delete', eventId: 'e1' },
    calls: [{ to: `DELETE ${EVENTS}/e1`, answer: noContent }],
    output: [{ success: true }],
  },
  'a busy calendar is not available': {
    parameters: { resource: 'calendar' },
    calls: [freeBusy({ busy: [{ start: NOW }] })],
    output: [{ available: false }],
  },
  'a calendar that cannot be read is not taken for a free one': {
    parameters: { resource: 'calendar' },
    calls: [freeBusy({ busy: [], errors: [{ reason: 'notFound' }] })],
    error: 'cannot read "a#b@example.com": notFound',
  },
});

testEveryOperationHasACase('googleCalendar', 1.3);
