// The side effects that code may have, judged from its text. A false positive costs a checkpoint; after a false
// negative, the call is refused at run time.
const TIMERS = /\bset(?:Timeout|Interval)\b/;
const HELPERS = /\bhelpers\b/;
const HELPERS_THAT_MAY_CALL = /\bhelpers\b(?!\.\w*(?:Binary|binary|Items|JsonArray|MetaData))/;

export function mayCallOutside(source: string): boolean {
  return HELPERS_THAT_MAY_CALL.test(source);
}

/** A timer counts as acting outside, because the gateway's Worker may be ended while the timer is pending. */
export function mayActOutside(source: string): boolean {
  return mayCallOutside(source) || TIMERS.test(source);
}

export function mayWait(source: string): boolean {
  return HELPERS.test(source) || TIMERS.test(source);
}
