import { Worker } from 'node:worker_threads';
import { TIMED_OUT } from '../time.ts';

// A transaction cannot await, and a synchronous call on a hung mount never returns. So another thread makes the call,
// and this one waits for it for a limited time.

const ANSWER_MS = 1000;
const START_MS = 10_000;
const IDLE_MS = 5000;

const [STARTING, READY, BUSY] = [0, 1, 2];
const MISSING = -1;

// Linux takes no longer path.
const MAX_PATH_BYTES = 4096;

// The path goes through shared memory and ends with a zero byte. A message would cost several times the call itself.
const THREAD_SOURCE = `
  const { workerData: { state, size, pathBytes } } = require('node:worker_threads');
  const { statSync } = require('node:fs');
  const path = Buffer.from(pathBytes);
  for (;;) {
    Atomics.store(state, 0, ${READY});
    Atomics.notify(state, 0);
    while (Atomics.load(state, 0) === ${READY}) Atomics.wait(state, 0, ${READY});
    try {
      size[0] = statSync(path.toString('utf8', 0, path.indexOf(0)), { throwIfNoEntry: false })?.size ?? ${MISSING};
    } catch {
      size[0] = ${MISSING};
    }
  }`;

interface StatThread {
  worker: Worker;
  state: Int32Array;
  size: Float64Array;
  pathBytes: Buffer;
  idleTimer: NodeJS.Timeout;
}

let thread: StatThread | undefined;

/**
 * Undefined when the file is missing or unreadable, and TIMED_OUT when its disk does not answer. While one call is
 * unanswered, later ones return TIMED_OUT at once. Code that can await uses `statWithin` instead.
 */
export function fileSizeNow(path: string): number | undefined | typeof TIMED_OUT {
  if (Buffer.byteLength(path) >= MAX_PATH_BYTES || path.includes('\0')) return undefined;
  thread ??= startThread();
  const { state, size, pathBytes, idleTimer } = thread;
  idleTimer.refresh();
  if (Atomics.load(state, 0) !== READY) return TIMED_OUT;
  pathBytes.write(`${path}\0`);
  Atomics.store(state, 0, BUSY);
  Atomics.notify(state, 0);
  if (!waitWhile(state, BUSY, ANSWER_MS)) return TIMED_OUT;
  return size[0] === MISSING ? undefined : size[0];
}

function startThread(): StatThread {
  const state = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  const size = new Float64Array(new SharedArrayBuffer(Float64Array.BYTES_PER_ELEMENT));
  const pathBytes = new SharedArrayBuffer(MAX_PATH_BYTES);
  const worker = new Worker(THREAD_SOURCE, { eval: true, execArgv: [], workerData: { state, size, pathBytes } });
  worker.on('error', () => {}).unref();
  waitWhile(state, STARTING, START_MS);
  return {
    worker,
    state,
    size,
    pathBytes: Buffer.from(pathBytes),
    idleTimer: setTimeout(endIdleThread, IDLE_MS).unref(),
  };
}

/** False when the time ran out. A wake-up may be the late one of the call before, so the state is read again. */
function waitWhile(state: Int32Array, value: number, milliseconds: number): boolean {
  const deadline = performance.now() + milliseconds;
  while (Atomics.load(state, 0) === value) {
    if (Atomics.wait(state, 0, value, deadline - performance.now()) === 'timed-out') return false;
  }
  return true;
}

/** A thread that hangs is kept, so that a dead mount costs one thread however long it stays dead. */
function endIdleThread(): void {
  if (!thread) return;
  if (Atomics.load(thread.state, 0) === BUSY) thread.idleTimer.refresh();
  else {
    void thread.worker.terminate();
    thread = undefined;
  }
}
