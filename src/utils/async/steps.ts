import { setImmediate, setTimeout } from 'node:timers/promises';

/** Long work, which yields wherever it may be interrupted. Work on few rows never yields. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** How many rows are read or written before other work may run. */
export const STEP_ROWS = 250;

// Lets other processes take the write lock.
const WRITE_PAUSE_MS = 2;

/** Lets other work run between the steps. `inTransaction` runs each step of work that writes. */
export async function runSteps<Result>(steps: Steps<Result>, inTransaction?: <T>(step: () => T) => T): Promise<Result> {
  for (;;) {
    const next = inTransaction ? inTransaction(() => steps.next()) : steps.next();
    if (next.done) return next.value;
    await (inTransaction ? setTimeout(WRITE_PAUSE_MS) : setImmediate());
  }
}

export function runAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}

/** Calls `work` for each chunk of the rows. A step ends after each full chunk. */
export function* forEachChunk<Row>(rows: Iterable<Row>, work: (chunk: Row[]) => void): Steps {
  for (const chunk of chunksOf(rows)) {
    work(chunk);
    if (chunk.length === STEP_ROWS) yield;
  }
}

/** As `forEachChunk`, and adds up what `count` returns. */
export function* sumOfChunks<Row>(rows: Iterable<Row>, count: (chunk: Row[]) => number): Steps<number> {
  let sum = 0;
  yield* forEachChunk(rows, (chunk) => {
    sum += count(chunk);
  });
  return sum;
}

export function* mapInSteps<Row, Mapped>(rows: Iterable<Row>, map: (row: Row) => Mapped): Steps<Mapped[]> {
  const mapped: Mapped[] = [];
  yield* forEachChunk(rows, (chunk) => {
    for (const row of chunk) mapped.push(map(row));
  });
  return mapped;
}

/** Ends a step after one pass over many rows that cannot be divided, such as a sort. */
export function* pauseAfter(rowCount: number): Steps {
  if (rowCount >= STEP_ROWS) yield;
}

/** As `forEachChunk`, for a loop that awaits or streams. */
export async function* inChunks<Row>(rows: Iterable<Row>): AsyncGenerator<Row[]> {
  for (const chunk of chunksOf(rows)) {
    yield chunk;
    if (chunk.length === STEP_ROWS) await setImmediate();
  }
}

function* chunksOf<Row>(rows: Iterable<Row>): Generator<Row[]> {
  let chunk: Row[] = [];
  for (const row of rows) {
    if (chunk.push(row) < STEP_ROWS) continue;
    yield chunk;
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}
