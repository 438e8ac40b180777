import { Client, DatabaseError, type QueryResult, types } from 'pg';
import { messageOf } from '../lib/errors.ts';
import { LIMITS } from '../limits.ts';
import { NodeError } from '../workflow/errors.ts';
import type { JsonObject } from '../workflow/json.ts';
import { EgressRefused, Unreachable } from './errors.ts';
import { checkHost, type EgressPolicy } from './guard.ts';
import { SqlError, type SqlOptions, type SqlResult, type SqlSession } from './sql-session.ts';

export interface PostgresServer {
  host: string;
  port: number;
  database: string;
  user: string;
  password: string;
  ssl: 'disable' | 'allow' | 'require';
}

const LARGE_NUMBERS = [types.builtins.INT8, types.builtins.NUMERIC];

/** Opens one connection for `work`, and closes it. The server undoes a transaction that is left open. */
export async function withPostgres<T>(
  server: PostgresServer,
  policy: EgressPolicy,
  options: SqlOptions,
  work: (session: SqlSession) => Promise<T>,
): Promise<T> {
  const client = clientFor(server, policy, options);
  const address = `${client.host}:${server.port}`;
  const { promise: broken, reject: breakOff } = Promise.withResolvers<never>();
  const abort = (): void => breakOff(options.signal?.reason);
  options.signal?.throwIfAborted();
  options.signal?.addEventListener('abort', abort);
  // The query in flight fails with the same error, and an error event without a listener would be thrown.
  client.on('error', () => undefined);

  const explain = (error: unknown): never => {
    if (error instanceof DatabaseError) throw new SqlError(error);
    // The runtime does not say when it has refused a certificate.
    const hint = server.ssl === 'disable' ? '' : ' (a certificate must come from a public authority)';
    throw new Unreachable(
      `The connection to Postgres at ${address} failed: ${messageOf(error)}${hint}`,
      'ECONNREFUSED',
    );
  };
  const query: SqlSession['query'] = async (text, values) => {
    const results: QueryResult | QueryResult[] = await client.query(text, values).catch(explain);
    return [results].flat().map(resultOf);
  };
  const connectAndWork = async (): Promise<T> => {
    await client.connect().catch(explain);
    let bytes = 0;
    client.connection.stream.on('data', (chunk: Uint8Array) => {
      bytes += chunk.length;
      if (bytes <= LIMITS.parsedBodyBytes) return;
      const description = 'Select fewer rows or columns, or read them in pages.';
      breakOff(
        new NodeError(`The rows are larger than the limit of ${LIMITS.parsedBodyBytes} bytes.`, { description }),
      );
    });
    return work({ query });
  };
  try {
    return await Promise.race([connectAndWork(), broken]);
  } finally {
    options.signal?.removeEventListener('abort', abort);
    // Not awaited, since a server that has gone silent never confirms it.
    client.end().catch(() => undefined);
  }
}

function clientFor(
  { port, database, user, password, ssl, ...server }: PostgresServer,
  policy: EgressPolicy,
  options: SqlOptions,
): Client {
  const host = checkHost(server.host, policy);
  if (ssl === 'disable' && !policy.allowPrivateNetwork) {
    throw new EgressRefused('Only a local start may reach Postgres without TLS.', {
      description: 'In the credential, set "ssl" to "require".',
    });
  }
  const client = new Client({
    host,
    port,
    database,
    user,
    // As text, an empty password would make the driver look for one in files.
    password: () => password,
    ssl: ssl !== 'disable',
    connectionTimeoutMillis: options.connectMs,
    query_timeout: LIMITS.outsideCallMs,
  });
  if (options.largeNumbers === 'numbers') for (const type of LARGE_NUMBERS) client.setTypeParser(type, Number);
  if (options.plainDates) client.setTypeParser(types.builtins.DATE, String);
  return client;
}

function resultOf({ rows, fields, command }: QueryResult): SqlResult {
  return {
    rows: JSON.parse(JSON.stringify(rows)) as JsonObject[],
    isSelect: command === 'SELECT' && fields.length > 0,
  };
}
