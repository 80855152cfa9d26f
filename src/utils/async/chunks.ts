import { setImmediate, setTimeout } from 'node:timers/promises';

/** How many rows are read or written before other work gets a turn. */
export const CHUNK_ROWS = 500;

const WRITE_PAUSE_MS = 5;

/** The rows in arrays, with a turn for the event loop between two arrays. */
export async function* inChunks<Row>(rows: Iterable<Row>): AsyncGenerator<Row[]> {
  let chunk: Row[] = [];
  for (const row of rows) {
    if (chunk.push(row) < CHUNK_ROWS) continue;
    yield chunk;
    chunk = [];
    await setImmediate();
  }
  if (chunk.length > 0) yield chunk;
}

/** Adds up the rows that `write` changed. The pause between chunks lets other processes take the write lock. */
export async function writeInChunks<Row>(
  rows: Iterable<Row>,
  write: (chunk: Row[]) => number | Promise<number>,
): Promise<number> {
  let total = 0;
  for await (const chunk of inChunks(rows)) {
    const count = await write(chunk);
    total += count;
    if (count > 0 && chunk.length === CHUNK_ROWS) await setTimeout(WRITE_PAUSE_MS);
  }
  return total;
}

/** Reads a page at a time, so that a million rows need little memory. `readPage` gets the last row that it gave. */
export function* paged<Row>(readPage: (last: Row | undefined, limit: number) => Row[]): Generator<Row> {
  for (let page: Row[] | undefined; page === undefined || page.length === CHUNK_ROWS; ) {
    page = readPage(page?.at(-1), CHUNK_ROWS);
    yield* page;
  }
}
