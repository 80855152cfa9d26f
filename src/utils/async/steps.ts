import { setTimeout } from 'node:timers/promises';

/** Long work, which yields wherever it may be interrupted. Work on few rows never yields. */
export type Steps<Result = void> = Generator<void, Result, void>;

/** How many rows a step handles. */
export const STEP_ROWS = 250;

// Lets other processes take the write lock.
const PAUSE_MS = 2;

/** Gives other work a turn between the steps. `around` runs each step, for example inside a transaction. */
export async function runInTurns<Result>(
  steps: Steps<Result>,
  around: <T>(step: () => T) => T = (step) => step(),
): Promise<Result> {
  for (;;) {
    const next = around(() => steps.next());
    if (next.done) return next.value;
    await setTimeout(PAUSE_MS);
  }
}

export function runAtOnce<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const next = steps.next();
    if (next.done) return next.value;
  }
}

/** Calls `work` for each chunk of the rows. A step ends after each full chunk. */
export function* forEachChunk<Row>(rows: Row[], work: (chunk: Row[]) => void): Steps {
  for (let start = 0; start < rows.length; start += STEP_ROWS) {
    const chunk = rows.slice(start, start + STEP_ROWS);
    work(chunk);
    if (chunk.length === STEP_ROWS) yield;
  }
}

export function* mapInSteps<Row, Mapped>(rows: Iterable<Row>, map: (row: Row) => Mapped): Steps<Mapped[]> {
  const mapped: Mapped[] = [];
  for (const row of rows) {
    mapped.push(map(row));
    if (mapped.length % STEP_ROWS === 0) yield;
  }
  return mapped;
}
