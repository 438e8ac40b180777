// Workflows send a function's text to a scraper or put it in a page, where the sandbox's helpers do not exist.
import { writtenTextOf } from '../../text-marks.ts';
import { defineHidden } from '../define.ts';

const nativeToString = Function.prototype.toString;

defineHidden(Function.prototype, {
  toString(this: unknown): string {
    return writtenTextOf(nativeToString.call(this));
  },
});
