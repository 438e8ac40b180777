import type { JsonObject } from '../../../../workflow/json.ts';
import { locator } from '../../../fields.ts';
import { path } from '../../executor/index.ts';
import { byPageToken, GOOGLE_APIS, googleApi } from '../api.ts';

export const calendarApi = googleApi({
  name: 'Google Calendar',
  baseUrl: GOOGLE_APIS,
  credentials: { oAuth2: 'googleCalendarOAuth2Api' },
  scopes: ['calendar'],
  paging: byPageToken('maxResults', 2500),
});

// Early workflow exports hold the id percent-encoded.
export const calendar = locator()
  .overwrite((id) => id.replaceAll('%40', '@').replaceAll('%23', '#'))
  .default('');

export function eventsPath(calendarId: string, eventId?: string): string {
  return path`/calendar/v3/calendars/${calendarId}/events` + (eventId === undefined ? '' : path`/${eventId}`);
}

const FIRST_FIELDS = 'id summary start end attendees creator organizer description location created updated'.split(' ');

/** From version 1.3 on, an event's fields have this order, which becomes the column order of a sheet or table. */
export function inShownOrder(event: JsonObject, { version }: { version: number }): JsonObject {
  if (version < 1.3) return event;
  const names = new Set([...FIRST_FIELDS.filter((name) => name in event), ...Object.keys(event).sort()]);
  return Object.fromEntries(Array.from(names, (name) => [name, event[name] ?? null]));
}
