import { resolveValue } from '../../expressions/resolve.ts';
import { NodeError } from '../../workflow/errors.ts';
import type { RunContext } from '../definition.ts';

type PatternQuery = [source: string, flags: string, text: string, replacement?: string];
type PatternResult = boolean | string | { error: string };

/** A user's regular expressions. */
export interface Patterns {
  test(source: string, flags: string, text: string): boolean;
  replace(source: string, flags: string, text: string, replacement: string): string;
}

/** Each sandbox call has one budget of steps, so batches are kept small enough for ordinary patterns to fit in it. */
const MAX_CHARACTERS_PER_CALL = 200_000;

const EVALUATE_QUERIES = `={{ $queries.map(([source, flags, text, replacement]) => {
  try {
    const pattern = new RegExp(source, flags);
    return replacement === undefined ? pattern.test(text) : text.replace(pattern, replacement);
  } catch (error) {
    return { error: error.message };
  }
}) }}`;

/**
 * A pattern can backtrack catastrophically and the host's regex engine cannot be interrupted, so patterns run in the
 * sandbox. One sandbox call for each item would be slow. Instead `work` gets a provisional "no match" for each new
 * query, the queries are evaluated in batches, and `work` runs again until it makes no new query. So `work` must have
 * no side effects.
 */
export async function withPatterns<T>(context: RunContext<unknown>, work: (patterns: Patterns) => T): Promise<T> {
  const results = new Map<string, PatternResult>();
  const pending = new Map<string, PatternQuery>();
  const lookUp = (...query: PatternQuery): boolean | string | undefined => {
    const key = JSON.stringify(query);
    const known = results.get(key);
    if (known === undefined) pending.set(key, query);
    if (typeof known !== 'object') return known;
    throw new NodeError(`The regular expression /${query[0]}/${query[1]} is not valid: ${known.error}.`);
  };
  const patterns: Patterns = {
    test: (source, flags, text) => lookUp(source, flags, text) === true,
    replace: (source, flags, text, replacement) => String(lookUp(source, flags, text, replacement) ?? text),
  };
  for (;;) {
    try {
      const result = work(patterns);
      if (pending.size === 0) return result;
    } catch (error) {
      // The failure may come from a provisional "no match".
      if (pending.size === 0) throw error;
    }
    for (const batch of batches(pending)) {
      const given = await evaluateQueries(context, [...batch.values()]);
      for (const [index, key] of [...batch.keys()].entries()) results.set(key, given[index] ?? false);
    }
    pending.clear();
  }
}

function* batches(queries: Map<string, PatternQuery>): Generator<Map<string, PatternQuery>> {
  let batch = new Map<string, PatternQuery>();
  let characters = 0;
  for (const [key, query] of queries) {
    batch.set(key, query);
    characters += key.length;
    if (characters < MAX_CHARACTERS_PER_CALL) continue;
    yield batch;
    [batch, characters] = [new Map(), 0];
  }
  if (batch.size > 0) yield batch;
}

async function evaluateQueries(
  { services, scope }: RunContext<unknown>,
  queries: PatternQuery[],
): Promise<PatternResult[]> {
  try {
    const variables = { $queries: queries as string[][] };
    return (await resolveValue(EVALUATE_QUERIES, {
      evaluator: services.evaluator,
      scope,
      variables,
    })) as PatternResult[];
  } catch (error) {
    if (!(error instanceof NodeError)) throw error;
    const sources = [...new Set(queries.map(([source]) => `/${source}/`))].slice(0, 3);
    throw new NodeError(
      `The regular expression ${sources.join(' or ')} could not finish within the sandbox's limits.`,
      {
        description: 'Look for a repeat inside a repeat, such as (a+)+, which tries every way to split the text.',
      },
    );
  }
}
