import type { UseQueryResult } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Loaded } from './states.tsx';
import { Table, type TableProps } from './table.tsx';

/** A short list, without paging. */
export function Listing<Row extends { id: string }>({
  query,
  empty,
  arrange,
  ...table
}: TableProps<Row> & { query: UseQueryResult<Row[]>; empty: ReactNode; arrange?: (rows: Row[]) => Row[] }): ReactNode {
  return (
    <Loaded query={query}>
      {(all) => {
        const rows = arrange?.(all) ?? all;
        return <div className="listing card">{rows.length > 0 ? <Table {...table} rows={rows} /> : empty}</div>;
      }}
    </Loaded>
  );
}
