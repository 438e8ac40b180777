// QuickJS's powers can be off in the last digit, which shows in results such as 10 ** -5.
import { callHost } from '../bridge.ts';
import { defineHidden } from '../define.ts';

export function power(base: number, exponent: number): number {
  const result = base ** exponent;
  // Asking the host is slow, so it is left for what has an exact answer that QuickJS may have missed.
  const mayBeOff =
    exponent !== 2 && Number.isInteger(exponent) && Number.isFinite(result) && !Number.isSafeInteger(result);
  return mayBeOff ? callHost('power', +base, exponent) : result;
}

defineHidden(Math, { pow: (base: number, exponent: number) => power(+base, +exponent) });
