import { useState } from 'preact/hooks';
import type { Page, Paging } from './api.ts';
import { type Query, type QueryOptions, useQuery } from './use-query.ts';

const MAX_PAGE_SIZE = 500;

export type List<Row> = Query<Page<Row>> & { showMore(): void };

type ReadPage<Row> = (paging: Paging) => Promise<Page<Row>>;

/** The first `size` rows of a paged list, and more on request. All rows in view are kept current. */
export function useList<Row>(read: ReadPage<Row>, size: number, { key, isLive }: QueryOptions = {}): List<Row> {
  const [wanted, setWanted] = useState({ key, count: size });
  const count = wanted.key === key ? wanted.count : size;
  const query = useQuery(() => readRows(read, count), { key: `${count} ${key}`, isLive });
  return { ...query, showMore: () => setWanted({ key, count: count + Math.max(size, 30) }) };
}

export async function readRows<Row>(read: ReadPage<Row>, count: number): Promise<Page<Row>> {
  const rows: Row[] = [];
  let cursor: number | undefined;
  for (;;) {
    const page = await read({ limit: Math.min(count - rows.length, MAX_PAGE_SIZE), cursor });
    rows.push(...page.rows);
    if (page.next === null || rows.length >= count) return { rows, next: page.next };
    cursor = page.next;
  }
}
