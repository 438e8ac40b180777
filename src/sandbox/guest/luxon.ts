// Inside the sandbox, every import of `luxon` gets this library.
import { Duration, type DurationUnit, FixedOffsetZone, IANAZone, Settings, type Zone } from 'luxon';
import { callHost, setting } from './bridge.ts';
import { defineHidden } from './define.ts';

export * from 'luxon';

let defaultZone: Zone | undefined;

// The workflow's zone is not known yet while the library loads.
Object.defineProperty(Settings, 'defaultZone', {
  get: () => (defaultZone ??= FixedOffsetZone.parseSpecifier(setting.timezone) ?? IANAZone.create(setting.timezone)),
});

// Luxon would format a date and parse the parts. Asking for the answer is several times quicker.
defineHidden(IANAZone.prototype, {
  offset(this: IANAZone, milliseconds: number) {
    if (!this.isValid || Number.isNaN(new Date(milliseconds).getTime())) return Number.NaN;
    return callHost<number>('zoneOffset', this.name, milliseconds);
  },
});

defineHidden(IANAZone, {
  isValidZone(zone: string) {
    try {
      return Boolean(zone && callHost('zoneName', zone));
    } catch {
      return false;
    }
  },
});

// Each `plus` and `minus` asks for this, and Luxon's general conversion is half of their time. Whole numbers add up exactly.
const convert = Duration.prototype.as;
defineHidden(Duration.prototype, {
  as(this: Duration, unit: DurationUnit) {
    const isSum = unit === 'milliseconds' && this.isValid && Object.values(this.toObject()).every(Number.isInteger);
    const sum = isSum ? this.toMillis() : Number.NaN;
    return Number.isSafeInteger(sum) ? sum : convert.call(this, unit);
  },
});

Settings.defaultLocale = 'en-US';
