const UNITS: [name: string, ms: number][] = [
  ['d', 86_400_000],
  ['h', 3_600_000],
  ['min', 60_000],
  ['s', 1000],
];

const HALF_A_YEAR_MS = 182 * 86_400_000;

const numbers = new Intl.NumberFormat('en');
const TIME: Intl.DateTimeFormatOptions = {
  month: 'short',
  day: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  second: '2-digit',
  hourCycle: 'h23',
};
const times = new Intl.DateTimeFormat('en', TIME);
const timesWithYear = new Intl.DateTimeFormat('en', { ...TIME, year: 'numeric', second: undefined });

export function formatNumber(value: number): string {
  return numbers.format(value);
}

export function countOf(count: number, one: string, many = `${one}s`): string {
  return `${formatNumber(count)} ${count === 1 ? one : many}`;
}

export function formatDuration(ms: number): string {
  const [name, size] = UNITS.find(([, size]) => ms >= size) ?? ['ms', 1];
  const amount = ms / size;
  return `${amount < 10 ? Number(amount.toFixed(1)) : Math.round(amount)} ${name}`;
}

export function formatTime(time: string | number): string {
  const date = new Date(time);
  return (Math.abs(date.getTime() - Date.now()) < HALF_A_YEAR_MS ? times : timesWithYear).format(date);
}

const CAPITALS =
  /\b(url|uri|id|http|json|jwt|jwks|api|ssl|tls|html|xml|csv|pdf|ip|smtp|totp|pkce|hmac|cors|js|ai|sql|mime|cc|bcc)(s?)\b/g;

/** `accessTokenUrl` becomes "Access token URL". */
export function titleOf(name: string): string {
  const words = name
    .replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z])/g, '$1$3 $2$4')
    .replaceAll('_', ' ')
    .toLowerCase()
    .replace(CAPITALS, (_, word: string, plural: string) => word.toUpperCase() + plural)
    .replace(/\bo ?auth/, 'OAuth');
  return words.charAt(0).toUpperCase() + words.slice(1);
}
