// `ts-ics`, which parses calendars, would write different text from `ics`: it adds VALUE=DATE-TIME to each time.
// A CommonJS package has named exports only when it is imported statically, so this module is what loads lazily.
export { createEvent } from 'ics';
