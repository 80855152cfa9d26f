import { STEP_ROWS } from '../utils/async/steps.ts';

/** Reads a page at a time, so that a million rows need little memory. `readPage` gets the last row that it gave. */
export function* paged<Row>(readPage: (last: Row | undefined, limit: number) => Row[]): Generator<Row> {
  for (let page: Row[] | undefined; page === undefined || page.length === STEP_ROWS; ) {
    page = readPage(page?.at(-1), STEP_ROWS);
    yield* page;
  }
}
