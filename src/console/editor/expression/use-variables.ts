import type { RowOf } from '../../../client/types.ts';
import { useAll } from '../../api/queries.ts';

const FRESH_MS = 60_000;

/** For completing `$vars`. A key that may not read them gets none. */
export function useVariables(): Record<string, string> {
  const { data = [] } = useAll<RowOf<'GET /variables'>>('/variables', { staleTime: FRESH_MS });
  return Object.fromEntries(data.map(({ key, value }) => [key, value]));
}
