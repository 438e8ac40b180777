import { messageOf } from './errors.ts';

type Facts = Record<string, string | number | boolean | undefined>;

const LEVELS = ['error', 'warn', 'info'] as const;
type Level = (typeof LEVELS)[number];

let threshold: number | undefined;

/** Ask first on a hot path, so that a line which is not written is not put together either. */
export function isLogged(level: Level): boolean {
  if (threshold === undefined) {
    const chosen = LEVELS.indexOf(process.env.WEIR_LOG_LEVEL?.trim().toLowerCase() as Level);
    threshold = chosen === -1 ? LEVELS.indexOf('warn') : chosen;
  }
  return LEVELS.indexOf(level) <= threshold;
}

/** One line of JSON, which Workers Logs indexes by field. Pass ids and counts, never a payload. */
export function log(level: Level, event: string, facts: Facts): void {
  if (isLogged(level)) console[level](JSON.stringify({ level, event, ...facts }));
}

export function logProblem(event: string, error: unknown, facts: Facts = {}): void {
  // The innermost cause says what happened, and a failed query's own message would show its parameters.
  let cause = error;
  while (cause instanceof Error && cause.cause !== undefined) cause = cause.cause;
  log('error', event, { error: messageOf(cause), ...facts });
}
